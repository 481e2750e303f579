import type { JsonObject } from '../../json.ts';
import type { Field, SourceRecord, SourceSchema, SourceTable } from '../contract.ts';
import { inferFields } from '../kit/infer-fields.ts';
import type { Columns } from './dictionary.ts';
import { checkMemberships } from './memberships.ts';
import { GROUP_TABLE, USER_TABLE } from './names.ts';
import { listRows } from './paging.ts';
import { openTable, recordTables, type TableReader } from './record-tables.ts';
import { type Context, readPage, type TablePage } from './table-api.ts';
import { fieldType } from './values.ts';

const EXAMPLE_ROWS = 20;

export async function describe(context: Context): Promise<SourceSchema> {
  const sources = recordTables(context).filter(({ kind }) => kind !== 'roles');
  const tables: SourceTable[] = [];
  const warnings: string[] = [];
  for (const source of sources.toSorted((a, b) => Number(b.kind === 'users') - Number(a.kind === 'users'))) {
    const reader = await openTable(context, source, true);
    const seen = inferFields((await readSample(context, reader, EXAMPLE_ROWS)).map(({ data }) => data));
    tables.push({ name: source.table, collection: source.collection, fields: mergeFields(reader.dictionary, seen) });
    warnings.push(...reader.warnings);
  }
  return { tables, warnings };
}

export async function readSample(context: Context, reader: TableReader, limit: number): Promise<SourceRecord[]> {
  const { rows, total } = await readPage(context, reader.query, limit);
  if (rows.length > 0 || !total) return reader.toRecords(rows);
  for await (const batch of listRows(context, reader.query)) {
    if (batch.rows.length > 0) return reader.toRecords(batch.rows.slice(0, limit));
  }
  return [];
}

/** Also tries the tables that `describe` does not read, so that a test fails where a sync would. */
export async function summarize(context: Context): Promise<JsonObject> {
  const count = (table: string): Promise<TablePage> => readPage(context, { table, columns: [] }, 1);
  const [users, groups] = await Promise.all([count(USER_TABLE), count(GROUP_TABLE), checkMemberships(context)]);
  return {
    user_count: users.total ?? users.rows.length,
    group_count: groups.total ?? groups.rows.length,
    ...((users.total === undefined || groups.total === undefined) && { counts_exact: false }),
  };
}

function mergeFields(dictionary: Columns = new Map(), seen: Field[]): Field[] {
  const fields = new Map(seen.map((field) => [field.name, field]));
  for (const [name, { type, label, mandatory, reference }] of dictionary) {
    fields.set(name, {
      name,
      type: fieldType(type),
      nativeType: type,
      description: label,
      required: mandatory,
      nullable: !mandatory,
      example: fields.get(name)?.example,
      ...(reference && { references: `${reference}.sys_id` }),
    });
  }
  return [...fields.values()].map((field) => (field.name === 'sys_id' ? { ...field, primaryKey: true } : field));
}
