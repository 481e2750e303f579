import * as z from 'zod';
import { isJsonObject, type JsonObject } from '../../json.ts';
import type { HttpRequest, HttpResponse } from '../../outbound/contract.ts';
import type { SourceContext } from '../contract.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import type { Configuration } from './settings.ts';

/** The public cloud may cut a larger page without saying so. */
export const PAGE_SIZE = 50;
/** Paging by offset ends here, and so does `total`. */
export const OFFSET_CEILING = 1000;
/** Small plans allow two calls a second, so a 429 is routine. */
const RETRIES = 6;

const NEEDED_SCOPES: [RegExp, string][] = [
  [/^\/organizations\/.*\/members/, 'the scopes read:organization_members and read:organization_member_roles'],
  [/\/organizations/, 'the scope read:organizations (or set organizations to false)'],
  [/\/groups|effective-roles/, 'the scopes read:groups and read:group_members'],
  [/\/roles\/.*\/users|^\/users\/.*\/roles/, 'the scopes read:roles, read:role_members and read:users'],
  [/^\/roles/, 'the scope read:roles'],
];

const itemsSchema = z.array(z.custom<JsonObject>(isJsonObject, 'expected an object'));
const pagingSchema = z.object({ next: z.string().nullish(), start: z.int().optional(), total: z.int().optional() });
const namedSchema = z.looseObject({ id: z.string().min(1), name: z.string().min(1) });

type Query = Record<string, string | number | undefined>;
export type Named = JsonObject & { id: string; name: string };

export interface List {
  items: JsonObject[];
  /** The checkpoint of the next page. */
  next?: string;
  start?: number;
  total?: number;
}

/** One tenant's Management API, under `/api/v2`. */
export type Management = SourceContext<Configuration, unknown>;

export async function call(
  api: Management,
  path: string,
  query: Query = {},
  request: Omit<HttpRequest, 'url'> = {},
): Promise<HttpResponse<unknown>> {
  const url = new URL(`${api.configuration.domain}/api/v2${path}`);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, String(value));
  const accept = [403, ...(request.accept ?? [])];
  const response = await api.http.json({ ...request, url, auth: api.oauth, retries: RETRIES, accept });
  if (response.status !== 403 || request.accept?.includes(403)) return response;
  const needed = NEEDED_SCOPES.find(([pattern]) => pattern.test(path))?.[1] ?? 'the scope read:users';
  const message = `Auth0 refused ${url.pathname} (HTTP 403): a permission is missing. Grant the application ${needed}.`;
  throw new SourceError('permission', message, { status: 403 });
}

/** A list comes bare, or wrapped under `key`. */
export function parseList(body: unknown, key: string): List {
  const what = `Auth0's list of ${key}`;
  if (!isJsonObject(body)) return { items: parseReply(itemsSchema, body, what) };
  const { next, start, total } = parseReply(pagingSchema, body, what);
  return { items: parseReply(itemsSchema, body[key], what), next: next || undefined, start, total };
}

export function parseNamed(items: unknown[], what: string): Named[] {
  return parseReply(z.array(namedSchema), items, `Auth0's list of ${what}`) as Named[];
}

/** A page by checkpoint, the only paging that has no ceiling. Undefined for a 404 on the first one. */
export async function checkpointPage(
  api: Management,
  path: string,
  key: string,
  query: Query & { from?: string } = {},
): Promise<List | undefined> {
  const { status, body } = await call(api, path, { take: PAGE_SIZE, ...query }, { accept: query.from ? [] : [404] });
  if (status === 404) return undefined;
  const list = parseList(body, key);
  if (Array.isArray(body) && list.items.length >= PAGE_SIZE) {
    throw new SourceError(
      'malformed',
      `Auth0 sent a full page of ${key} with no checkpoint, so the list may be cut short.`,
    );
  }
  return list;
}

/** Every page by checkpoint, from `query.from` on. None for a 404. */
export async function* checkpointPages(
  api: Management,
  path: string,
  key: string,
  query: Query & { from?: string } = {},
): AsyncIterable<List> {
  const seen = new Set<string | undefined>();
  for (let { from } = query; !seen.has(from); ) {
    seen.add(from);
    const page = await checkpointPage(api, path, key, { ...query, from });
    if (page) yield page;
    if (!page?.next) return;
    from = page.next;
  }
  throw new SourceError('malformed', `Auth0 repeated a checkpoint in its list of ${key}. Try again later.`);
}

export async function checkpointList(api: Management, path: string, key: string): Promise<JsonObject[]> {
  return (await Array.fromAsync(checkpointPages(api, path, key))).flatMap(({ items }) => items);
}

/** A whole list by offset. Undefined for a 404. */
export async function offsetList(api: Management, path: string, key: string): Promise<Named[] | undefined> {
  const all: JsonObject[] = [];
  let expected: number | undefined;
  for (let page = 0; all.length < OFFSET_CEILING; page++) {
    const query = { page, per_page: PAGE_SIZE, include_totals: 'true' };
    const { status, body } = await call(api, path, query, { accept: page === 0 ? [404] : [] });
    if (status === 404) return undefined;
    const { items, total } = parseList(body, key);
    expected ??= total;
    all.push(...items);
    if (total === undefined ? items.length < PAGE_SIZE : total === expected && all.length >= total)
      return parseNamed(all, key);
    // A deletion shifts the later pages, and an item would slip between two of them.
    if (total !== expected || items.length === 0) {
      throw new SourceError('unavailable', `Auth0's list of ${key} changed while it was read. Try again.`);
    }
  }
  throw new SourceError('malformed', `Auth0 lists no more than ${OFFSET_CEILING} ${key} at ${path}.`);
}
