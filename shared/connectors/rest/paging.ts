import * as z from 'zod';
import { fingerprint, type Json } from '../../json.ts';
import { parseLinks, sameOriginUrl } from '../kit/links.ts';
import { SourceError } from '../source-error.ts';
import type { RestCollection } from './configuration.ts';
import { idOf } from './records.ts';
import { valueAt } from './value-at.ts';

export const positionSchema = z.object({
  /** The offset, page number, cursor or URL to ask for. Absent at the start. */
  next: z.union([z.string(), z.number()]).optional(),
  /** How many records came before it. */
  count: z.number(),
  /** A digest of the page before. */
  previous: z.string().optional(),
  /** With offsets: the key of the last record read, which the next page must show again. */
  anchor: z.string().optional(),
});

export type Position = z.output<typeof positionSchema>;

export interface Reply {
  url: URL;
  headers: Headers;
  body: unknown;
  items: Json[];
}

export const START: Position = { count: 0 };

// A deletion moves later records up, past an offset. Pages overlap so that this loses none, or else shows.
const MOST_OVERLAP = 10;
const MORE_FLAGS = ['has_more', 'hasMore', 'more', 'has_next', 'hasNextPage'];
const NEXT_KEYS = ['next', 'next_cursor', 'nextCursor', 'next_page', 'next_page_token', 'nextPageToken', 'nextLink'];
const ENVELOPES = ['', '@odata.', 'meta.', 'links.', '_links.', 'paging.', 'pagination.', 'response_metadata.'];

/** The URL of the page at a position. `first` is the collection's own, with its query. */
export function pageUrl({ paging }: RestCollection, first: URL, batchSize: number, { next }: Position): URL {
  if (paging.style === 'link' && next !== undefined) return sameOriginUrl(String(next), first);
  const url = new URL(first);
  const sizeParameter = paging.size_parameter ?? (paging.style === 'link' || paging.style === 'none' ? '' : 'limit');
  if (sizeParameter) url.searchParams.set(sizeParameter, String(batchSize));
  if (paging.style === 'offset') url.searchParams.set(paging.parameter, String(next ?? 0));
  if (paging.style === 'page') url.searchParams.set(paging.parameter, String(next ?? paging.first_page));
  if (paging.style === 'cursor' && next !== undefined) url.searchParams.set(paging.parameter, String(next));
  return url;
}

/** The position after this reply, or undefined at the true end. A short page is no end: a server may cap its size. */
export function advance(collection: RestCollection, position: Position, reply: Reply): Position | undefined {
  const ids = reply.items.map((item) => idOf(collection, item));
  const previous = fingerprint(ids);
  if (ids.some(Boolean) && previous === position.previous) {
    throw pagingError(collection, 'gave the same page twice', 'Check the paging style, its parameter and total_path');
  }
  const repeated = position.anchor === undefined ? 0 : ids.indexOf(position.anchor) + 1;
  if (position.anchor !== undefined && repeated === 0) {
    const remedy = 'If this recurs, have the API sort by the key, or page by cursor';
    throw pagingError(collection, 'changed its order while it was read', remedy);
  }
  const fresh = ids.length - repeated;
  const count = position.count + fresh;
  const total = totalOf(collection, reply.body);
  const hasMore = total === undefined || count < total;

  const next = nextOf(collection, position, reply, fresh > 0 && hasMore);
  if (next !== undefined) {
    const anchor = collection.paging.style === 'offset' && overlapOf(reply) > 0 ? ids.at(-1) : undefined;
    return { next, count, previous, ...(anchor && { anchor }) };
  }
  if (total !== undefined && count < total) {
    throw pagingError(collection, `ended after ${count} of ${total} records`, 'Check the paging settings');
  }
  return undefined;
}

function nextOf(collection: RestCollection, { next }: Position, reply: Reply, mayGoOn: boolean): Position['next'] {
  const { paging } = collection;
  if (paging.style === 'offset') return mayGoOn ? Number(next ?? 0) + reply.items.length - overlapOf(reply) : undefined;
  if (paging.style === 'page') return mayGoOn ? Number(next ?? paging.first_page) + 1 : undefined;

  const link = parseLinks(reply.headers).get('next');
  const nextPath = paging.style === 'none' ? undefined : paging.next_path;
  const given = nextPath ? valueAt(reply.body, nextPath) : undefined;
  const pointer = paging.style === 'link' && !nextPath ? link : given;
  if (pointer && (typeof pointer === 'string' || typeof pointer === 'number')) {
    return paging.style === 'link' ? sameOriginUrl(String(pointer), reply.url).href : pointer;
  }
  // A wrong setting looks just like a last page, and would remove all later records.
  const sign = pointer ? `"${nextPath}"` : signOfMore(reply.body, link);
  if (sign) throw pagingError(collection, `has more pages, going by ${sign}`, 'Set the paging style and next_path');
  return undefined;
}

function overlapOf({ items }: Reply): number {
  return Math.min(MOST_OVERLAP, Math.floor(items.length / 2));
}

function signOfMore(body: unknown, link: string | undefined): string | undefined {
  if (link) return 'its Link header';
  const pathsOf = (keys: string[]): string[] => ENVELOPES.flatMap((envelope) => keys.map((key) => envelope + key));
  const path =
    pathsOf(MORE_FLAGS).find((candidate) => valueAt(body, candidate) === true) ??
    pathsOf(NEXT_KEYS).find((candidate) => valueAt(body, candidate));
  return path && `"${path}"`;
}

function totalOf(collection: RestCollection, body: unknown): number | undefined {
  const { total_path } = collection.paging;
  if (!total_path) return undefined;
  const total = valueAt(body, total_path);
  if (typeof total !== 'object' && /^\d+$/.test(String(total))) return Number(total);
  throw pagingError(collection, `has no number at "${total_path}"`, 'Check total_path');
}

export function pagingError({ name }: RestCollection, cause: string, remedy: string): SourceError {
  return new SourceError('malformed', `The list of ${name} ${cause}. ${remedy}.`);
}
