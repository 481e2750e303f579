import { HOUR } from '../../time.ts';
import { SourceError } from '../source-error.ts';
import { USER_TABLE } from './names.ts';
import { hiddenRows, idOf, listRows } from './paging.ts';
import { type Context, isUnreadable, type Row, readPage, type TableQuery } from './table-api.ts';
import { storedTime } from './values.ts';

/** An incremental read cannot resume. Beyond this many rows a full one, which can, takes over. */
export const MOST_CHANGED_ROWS = 50_000;
/** No time zone is further behind UTC. */
const WESTMOST_OFFSET_MS = 12 * HOUR;
const DELETE_LOG = 'sys_audit_delete';

/** Finds what happened since one moment. */
export interface ChangeLog {
  changedRows(query: TableQuery): Promise<Row[]>;
  /** Each has the deleted row's id as `documentkey`, and perhaps its XML as `payload`. */
  deletedRows(table: string, withPayload?: boolean): Promise<Row[]>;
}

export async function openChangeLog(context: Context, since: number): Promise<ChangeLog> {
  const askedSince = storedTime((await readsTimesAsUtc(context)) ? since : since - WESTMOST_OFFSET_MS);

  async function rowsSince(query: TableQuery, column: string): Promise<{ rows: Row[]; hidden: number }> {
    const conditions = [...(query.conditions ?? []), `${column}>=${askedSince}`];
    const columns = query.columns && [...query.columns, column];
    const rows: Row[] = [];
    let hidden = 0;
    for await (const batch of listRows(context, { table: query.table, conditions, columns })) {
      if (batch.position.seen > MOST_CHANGED_ROWS)
        throw new SourceError('resync', `Much of ${query.table} has changed.`);
      rows.push(...batch.rows.filter((row) => !row[column] || row[column] >= storedTime(since)));
      hidden = hiddenRows(batch.position);
    }
    return { rows, hidden };
  }

  return {
    changedRows: async (query) => (await rowsSince(query, 'sys_updated_on')).rows,
    async deletedRows(table, withPayload) {
      const columns = ['tablename', 'documentkey', ...(withPayload ? ['payload'] : [])];
      const query = { table: DELETE_LOG, conditions: [`tablename=${table}`], columns };
      const log = await rowsSince(query, 'sys_created_on').catch((error: unknown) => {
        if (!isUnreadable(error)) throw error;
      });
      // Blind to deletions, an incremental sync would keep people in groups that they have left.
      if (!log || log.hidden > 0 || log.rows.some((row) => !row.documentkey)) {
        throw new SourceError('resync', `The account cannot read all of ${DELETE_LOG}, so the sync is a full one.`);
      }
      return log.rows.filter((row) => (row.tablename ?? table) === table);
    },
  };
}

/** An instance may read a time in a query in the account's zone. Asks for a row by its own stamp to find out. */
async function readsTimesAsUtc(context: Context): Promise<boolean> {
  const query = { table: USER_TABLE, columns: ['sys_updated_on'] };
  const [known] = (await readPage(context, query, 1)).rows;
  const stamp = known?.sys_updated_on;
  if (!known || !stamp || !/^[\d :-]+$/.test(stamp)) return false;
  const conditions = [`sys_id=${idOf(known, USER_TABLE)}`, `sys_updated_on>=${stamp}`];
  const [found] = (await readPage(context, { ...query, conditions }, 1)).rows;
  return found?.sys_updated_on === stamp;
}
