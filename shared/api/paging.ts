import * as z from 'zod';
import type { Services } from '../platform/ports.ts';
import { json, type Reply, type Request } from './route.ts';

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z
    .string()
    .regex(/^[\w.~#:-]{1,200}$/, 'must come from the Link header of the page before')
    .optional(),
});
export type PageQuery = z.infer<typeof pageQuery>;

export interface ListPage<T> {
  items: T[];
  nextCursor?: string;
}

/** Makes a page from up to `limit + 1` rows: the extra one shows that there is more. */
export function pageOf<T>(rows: T[], limit: number, cursorOf: (row: T) => string): ListPage<T> {
  const items = rows.slice(0, limit);
  const last = items.at(-1);
  return { items, nextCursor: rows.length > limit && last !== undefined ? cursorOf(last) : undefined };
}

/** Pages a list that is in memory. */
export function pageByOffset<T>(rows: T[], { limit, cursor }: PageQuery): ListPage<T> {
  const start = Math.max(0, Number.parseInt(cursor ?? '0', 10) || 0);
  const end = start + limit;
  return { items: rows.slice(start, end), nextCursor: end < rows.length ? String(end) : undefined };
}

export function pageReply<T>(
  { services, request }: { services: Services; request: Request },
  page: ListPage<T>,
  view: (item: T) => unknown = (item) => item,
): Reply {
  const body = page.items.map((item) => view(item));
  if (page.nextCursor === undefined) return json(body);
  const query = new URLSearchParams({ ...request.query, cursor: page.nextCursor });
  return json(body, 200, { link: `<${services.settings.publicUrl}${request.path}?${query}>; rel="next"` });
}
