import * as z from 'zod';
import { canonicalJson, type JsonObject } from '../../json.ts';
import { SourceError } from '../source-error.ts';
import { call, type List, type Management, OFFSET_CEILING, PAGE_SIZE, parseList } from './management.ts';

export const searchPositionSchema = z.object({ since: z.iso.datetime({ offset: true }).optional(), page: z.int() });
type SearchPosition = z.output<typeof searchPositionSchema>;

export async function searchUsers(api: Management, { since, page }: SearchPosition, size = PAGE_SIZE): Promise<List> {
  const { body } = await call(api, '/users', {
    q: since && `updated_at:[${since} TO *]`,
    sort: 'updated_at:1',
    search_engine: 'v3',
    include_totals: 'true',
    per_page: size,
    page,
  });
  return parseList(body, 'users');
}

/** A server that does not page at all answers each page with the same short list, and names no total. */
export function isUnpaged(previous: List, { items, total }: List): boolean {
  return total === undefined && items.length < PAGE_SIZE && canonicalJson(items) === canonicalJson(previous.items);
}

/** The last user's `updated_at`, if the page really is in that order. */
function lastStamp(users: JsonObject[]): string | undefined {
  const stamps = z.array(z.iso.datetime({ offset: true })).safeParse(users.map((user) => user.updated_at)).data;
  const times = stamps?.map(Date.parse) ?? [];
  return times.every((time, index) => time >= (times[index - 1] ?? time)) ? stamps?.at(-1) : undefined;
}

/**
 * Each page starts a new search at the last `updated_at` seen. That passes the ceiling, and unlike an offset
 * it skips nobody when a user is deleted or signs in meanwhile. Undefined at the end.
 */
export function nextPosition(
  { since, page }: SearchPosition,
  { items, start, total }: List,
): SearchPosition | undefined {
  const reached = (start ?? page * PAGE_SIZE) + items.length;
  if (total !== undefined && total < OFFSET_CEILING && reached >= total) return undefined;
  if (items.length === 0) {
    if (total === undefined) return undefined;
    throw new SourceError('unavailable', "Auth0's user search ended before the total that it named. Try again.");
  }
  const last = lastStamp(items);
  if (last && (!since || Date.parse(last) > Date.parse(since))) return { since: last, page: 0 };
  if (reached < OFFSET_CEILING) return { ...(since && { since }), page: page + 1 };
  throw new SourceError(
    'permission',
    `Auth0's search cannot page past ${OFFSET_CEILING} users who changed at the same moment. Let the application run user exports.`,
  );
}
