// An ACL hides a column by leaving it out of the row, which looks just like an instance that lacks the column.
import { SourceError } from '../source-error.ts';
import { readColumns } from './dictionary.ts';
import { GROUP_TABLE, ROLE_HOLDER_TABLE } from './names.ts';
import { hiddenColumn } from './paging.ts';
import { type Context, type Row, readPage } from './table-api.ts';

/** A column that says whether a row counts. */
interface Switch {
  column: string;
  on: string[];
  /** One of the values with which it does not. */
  off: string;
}

const SWITCHES = new Map<string, Switch>([
  [GROUP_TABLE, { column: 'active', on: ['true', '1'], off: 'false' }],
  // A role that has only been requested is a row too.
  [ROLE_HOLDER_TABLE, { column: 'state', on: ['active'], off: 'requested' }],
]);

/** For each open source, the tables that were found to lack their switch. */
const tablesWithout = new WeakMap<Context, Set<string>>();

/** For rows that `checkSwitch` has passed. */
export function isSwitchedOn(table: string, row: Row): boolean {
  const known = SWITCHES.get(table);
  const value = known && row[known.column];
  return !value || known.on.includes(value);
}

/** Fails if the rows lack a switch that the instance has. Gives a warning, once, where nothing shows that it has one. */
export async function checkSwitch(context: Context, table: string, rows: Row[]): Promise<string[]> {
  const known = SWITCHES.get(table);
  if (!known || rows.every((row) => known.column in row)) return [];
  if (rows.some((row) => known.column in row)) throw hiddenColumn(table, known.column);
  if (tablesWithout.get(context)?.has(table)) return [];
  if ((await filtersRows(context, table, known)) || (await readColumns(context, table))?.has(known.column)) {
    throw hiddenColumn(table, known.column);
  }
  tablesWithout.set(context, new Set(tablesWithout.get(context)).add(table));
  return [`${table} shows no column ${known.column}, so every row counts. If it has one, let the account read it.`];
}

/** Conditions apply before ACLs, and one on an unknown column gives the same rows whatever its value. */
async function filtersRows(context: Context, table: string, { column, on, off }: Switch): Promise<boolean> {
  async function firstWith(value: string | undefined): Promise<string | undefined> {
    try {
      return (await readPage(context, { table, conditions: [`${column}=${value}`], columns: [] }, 1)).rows[0]?.sys_id;
    } catch (error) {
      if (error instanceof SourceError && error.status === 400) return undefined;
      throw error;
    }
  }
  return (await firstWith(on[0])) !== (await firstWith(off));
}
