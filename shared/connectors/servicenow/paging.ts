import * as z from 'zod';
import { SourceError } from '../source-error.ts';
import { SYS_ID } from './names.ts';
import { type Context, type Row, readPage, type TableQuery } from './table-api.ts';

const PAGE_SIZE = 1000;
const VALUES_PER_QUERY = 100;

export const positionSchema = z.object({
  /** The last id read. */
  after: z.string().regex(SYS_ID).nullable(),
  /** How many hidden rows follow it. */
  offset: z.int(),
  seen: z.int(),
  /** How many rows matched at the start, hidden ones included. */
  total: z.int().nullable(),
});

export type Position = z.output<typeof positionSchema>;

export interface Batch {
  rows: Row[];
  position: Position;
  isLast: boolean;
}

const START: Position = { after: null, offset: 0, seen: 0, total: null };

/**
 * Pages by id, so that changes meanwhile skip no row. ACLs apply after the limit, so a short or empty
 * page is not the end: an offset steps over the rows that are hidden.
 */
export async function* listRows(context: Context, query: TableQuery, start?: Position | null): AsyncIterable<Batch> {
  let position = start ?? START;
  for (let isLast = false; !isLast; ) {
    const { after, offset, seen } = position;
    const conditions = [...(query.conditions ?? []), ...(after === null ? [] : [`sys_id>${after}`])];
    const { rows, total, nextOffset } = await readPage(context, { ...query, conditions }, PAGE_SIZE, offset);
    const last = rows.map((row) => idOf(row, query.table)).at(-1);
    if (rows.some((row) => row.sys_id === after)) {
      throw new SourceError(
        'malformed',
        `ServiceNow ignores the condition on ${query.table}.sys_id. Check its query ACLs.`,
      );
    }
    isLast = last ? total !== undefined && offset + rows.length >= total : nextOffset === undefined;
    position = {
      after: last ?? after,
      offset: last ? 0 : (nextOffset ?? offset),
      seen: seen + rows.length,
      total: position.total ?? total ?? null,
    };
    yield { rows, position, isLast };
  }
}

export function hiddenRows({ total, seen }: Position): number {
  return Math.max(0, (total ?? 0) - seen);
}

/** Every row whose column has one of these values. The values must have been checked: there is no quoting. */
export async function findRows(context: Context, query: TableQuery, column: string, values: string[]): Promise<Row[]> {
  const found: Row[] = [];
  for (let start = 0; start < values.length; start += VALUES_PER_QUERY) {
    const batch = values.slice(start, start + VALUES_PER_QUERY);
    const conditions = [batch.map((value) => `${column}=${value}`).join('^OR')];
    const columns = query.columns && [...query.columns, column];
    for await (const { rows } of listRows(context, { table: query.table, conditions, columns })) {
      found.push(...rows.filter((row) => batch.includes(requiredValue(row, column, query.table))));
      if (column === 'sys_id' && found.length === start + batch.length) break;
    }
  }
  return found;
}

/** For a column without which a row would be misread. */
export function requiredValue(row: Row, column: string, table: string): string {
  const value = row[column];
  if (value !== undefined) return value;
  throw hiddenColumn(table, column);
}

export function hiddenColumn(table: string, column: string): SourceError {
  return new SourceError('permission', `An ACL hides ${table}.${column}. Give the account permission to read it.`);
}

export function idOf(row: Row, table: string): string {
  const id = requiredValue(row, 'sys_id', table);
  if (SYS_ID.test(id)) return id;
  throw new SourceError('malformed', `A row of ${table} has a sys_id that cannot be used in a query.`);
}
