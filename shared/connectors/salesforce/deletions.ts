import * as z from 'zod';
import { MINUTE } from '../../time.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import { type Context, get, isRefusal, query, soqlTime } from './api.ts';
import { longId } from './names.ts';
import { idOf } from './rows.ts';
import type { Selection } from './selection.ts';

/** Each id is checked against the source. Beyond this many, listing everything costs less. */
const MOST_DELETIONS = 10_000;

const time = z.string().transform(Date.parse).pipe(z.number()).nullish().catch(undefined);

const deleteLogReply = z.object({
  deletedRecords: z.array(z.object({ id: z.string() })),
  earliestDateAvailable: time,
  latestDateCovered: time,
});

export interface Deletions {
  /** Rows that were deleted. Some may have been restored since. */
  ids: string[];
  /** The delete log is complete up to here. */
  coveredUntil?: number;
}

/** The recycle bin shows a deletion at once. The delete log lags, but also has rows that skipped the bin. */
export async function readDeletions(context: Context, selection: Selection, since: number): Promise<Deletions> {
  const logged = selection.hasDeleteLog ? await readDeleteLog(context, selection, since) : { ids: [] };
  const ids = [...new Set([...logged.ids, ...(await readRecycleBin(context, selection, since))])];
  if (ids.length > MOST_DELETIONS) throw new SourceError('resync', `Many ${selection.object} rows were deleted.`);
  return { ...logged, ids };
}

async function readRecycleBin(context: Context, selection: Selection, since: number): Promise<string[]> {
  const { object, stamp, hasRecycleBin } = selection;
  if (!hasRecycleBin) return [];
  const soql = `SELECT Id, IsDeleted FROM ${object} WHERE IsDeleted = true AND ${stamp} >= ${soqlTime(since)}`;
  const rows = await query(context, `${soql} LIMIT ${MOST_DELETIONS + 1}`, 'queryAll').catch((error: unknown) => {
    if (!isRefusal(error, 'NOT_FOUND')) throw error;
    return [];
  });
  return rows.filter((row) => row.IsDeleted === true).map(idOf);
}

async function readDeleteLog(context: Context, selection: Selection, since: number): Promise<Deletions> {
  // Salesforce drops the seconds of both ends.
  const start = since - (since % MINUTE);
  const range = new URLSearchParams({ start: soqlTime(start), end: soqlTime(context.now() + MINUTE) });
  try {
    const body = await get(context, `sobjects/${selection.object}/deleted/?${range}`);
    const log = parseReply(deleteLogReply, body, `Salesforce's list of deleted ${selection.object} rows`);
    if ((log.earliestDateAvailable ?? start) > since) {
      throw new SourceError('resync', `Salesforce no longer lists all deleted ${selection.object} rows.`);
    }
    return { ids: log.deletedRecords.map(({ id }) => longId(id)), coveredUntil: log.latestDateCovered ?? undefined };
  } catch (error) {
    if (!isRefusal(error, 'NOT_FOUND', 'INVALID_TYPE')) throw error;
    selection.warnings.push(`${selection.object} has no delete log, so a hard delete shows only in a full sync.`);
    return { ids: [] };
  }
}
