import * as z from 'zod';
import type { JsonObject } from '../../json.ts';
import { MINUTE } from '../../time.ts';
import { type Context, isRefusal, type QueryPage, queryPath, readQueryPage, soqlTime } from './api.ts';
import { completeRows, selectLists } from './rows.ts';
import { type Selection, withReadableFields } from './selection.ts';

/** No row is older than Salesforce. */
const EARLIEST_STAMP = Date.UTC(1999, 0);
const MOST_SPLITS = 64;
const MOST_RESTARTS = 3;

/**
 * Where a listing stands. It reads windows of time, oldest first and the last one open-ended, so a row
 * that changes meanwhile moves into a window that is still to come.
 */
export const positionSchema = z.object({
  /** Where the current window starts; null for the beginning of time. */
  from: z.number().nullable(),
  /** Where it and each later window ends, but for the last. */
  ends: z.array(z.number()),
  /** The current window's next page. */
  next: z.string().nullable(),
  restarts: z.number(),
});

export type Position = z.output<typeof positionSchema>;

export interface Batch {
  rows: JsonObject[];
  /** Null after the last batch. */
  position: Position | null;
}

export function startPosition(from: number | null): Position {
  return { from, ends: [], next: null, restarts: 0 };
}

export async function* listRows(context: Context, selection: Selection, start: Position): AsyncIterable<Batch> {
  let position: Position | null = start;
  while (position) {
    const current: Position = position;
    try {
      const batch: Batch = await withReadableFields(context, selection, async () => {
        const page = await readQueryPage(context, current.next ?? windowPath(selection, current));
        return { rows: await completeRows(context, selection, page.rows), position: advance(current, page) };
      });
      position = batch.position;
      yield batch;
    } catch (error) {
      position = recover(error, current, selection, context.now());
    }
  }
}

function windowPath(selection: Selection, { from, ends: [end] }: Position): string {
  const { object, stamp } = selection;
  const conditions = [
    ...(from === null ? [] : [`${stamp} >= ${soqlTime(from)}`]),
    ...(end === undefined ? [] : [`${stamp} < ${soqlTime(end)}`]),
  ];
  const filter = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')} ORDER BY ${stamp}, Id` : '';
  return queryPath(`SELECT ${selectLists(selection)[0]} FROM ${object}${filter}`);
}

function advance(position: Position, { next }: QueryPage): Position | null {
  if (next) return { ...position, next };
  const [from, ...ends] = position.ends;
  return from === undefined ? null : { ...position, from, ends, next: null };
}

/** Starts the window again after its locator has expired, or halves it after a time-out. */
function recover(error: unknown, position: Position, { stamp }: Selection, now: number): Position {
  const again = { ...position, next: null, restarts: position.restarts + 1 };
  if (isRefusal(error, 'INVALID_QUERY_LOCATOR') && position.restarts < MOST_RESTARTS) return again;
  const from = position.from ?? EARLIEST_STAMP;
  const length = (position.ends[0] ?? now) - from;
  if (!isRefusal(error, 'QUERY_TIMEOUT') || !stamp || length < MINUTE || position.restarts >= MOST_SPLITS) throw error;
  return { ...again, ends: [from + Math.floor(length / 2), ...position.ends] };
}
