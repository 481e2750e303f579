import type { Field, SourceRecord, SourceSchema, SourceTable } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import type { TableSetting } from './configuration.ts';
import type { Database } from './database.ts';
import type { Table } from './dialect.ts';
import { collectionOf, findTable, planTable } from './plan.ts';
import { readBatch } from './rows.ts';
import { looksSecret } from './secret-columns.ts';
import { fieldType } from './values.ts';

const EXAMPLE_ROWS = 5;

function fieldsOf(table: Table, samples: SourceRecord[]): Field[] {
  const rows = samples.map(({ data }) => new Map(Object.entries(data)));
  return table.columns
    .filter((column) => column.readable)
    .map((column) => ({
      name: column.name,
      type: fieldType(column),
      nativeType: column.nativeType,
      description: column.comment,
      required: !column.nullable,
      nullable: column.nullable,
      primaryKey: table.primaryKey?.includes(column.name) ?? false,
      references: column.references,
      example: looksSecret(column) ? undefined : rows.find((row) => row.has(column.name))?.get(column.name),
    }));
}

/** Every readable table and view, the configured ones first. Only those have rows read, for examples. */
export async function describeDatabase(database: Database, settings: TableSetting[]): Promise<SourceSchema> {
  const names = settings.map((setting) => setting.name);
  const catalogue = await database.dialect.readCatalogue(database.query, names, 'all');
  const tables: SourceTable[] = [];
  const warnings: string[] = [];
  const described = new Set<Table>();

  function add(table: Table, collection?: string, samples: SourceRecord[] = []): void {
    const fields = fieldsOf(table, samples);
    if (fields.length > 0) tables.push({ name: table.label, collection, description: table.comment, fields });
    described.add(table);
  }

  for (const setting of settings) {
    let samples: SourceRecord[] = [];
    try {
      const plan = planTable(catalogue, setting);
      warnings.push(...plan.warnings);
      samples = (await readBatch(database, plan, { limit: EXAMPLE_ROWS })).records;
    } catch (error) {
      // The catalogue is what someone needs in order to put a wrong setting right.
      if (!(error instanceof SourceError) || error.isPassing) throw error;
      warnings.push(error.message);
    }
    const table = findTable(catalogue, setting.name);
    if (table) add(table, collectionOf(setting), samples);
  }
  for (const table of catalogue) {
    if (!described.has(table) && !table.isPartition) add(table);
  }
  return { tables, warnings };
}
