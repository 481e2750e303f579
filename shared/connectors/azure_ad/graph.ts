import pMap from 'p-map';
import * as z from 'zod';
import { isJsonObject, type JsonObject } from '../../json.ts';
import type { HttpResponse } from '../../outbound/contract.ts';
import { requestedDelay } from '../../outbound/retry-delay.ts';
import { SECOND } from '../../time.ts';
import type { SourceContext } from '../contract.ts';
import { sameOriginUrl } from '../kit/links.ts';
import { isNotFound } from '../kit/not-found.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';

const BATCH_SIZE = 20;
const CONCURRENCY = 4;
const LONGEST_WAIT = 15 * SECOND;
/** Graph may report a throttled item as 424, and a gateway in front of it may not pass batches at all. */
const BATCH_STATUSES = [400, 404, 405, 424, 501];

const objectSchema = z.looseObject({ id: z.string().min(1) });
const pageSchema = z.object({
  value: z.array(z.unknown()),
  '@odata.nextLink': z.string().nullish(),
  '@odata.deltaLink': z.string().nullish(),
});
const errorSchema = z.object({ error: z.object({ code: z.string().catch(''), message: z.string().catch('') }) });
const batchSchema = z.object({
  responses: z.array(
    z.object({
      id: z.coerce.string(),
      status: z.number(),
      headers: z.record(z.string(), z.coerce.string()).catch({}),
      body: z.unknown().optional(),
    }),
  ),
});

export type GraphObject = JsonObject & { id: string };

export interface GraphPage {
  objects: GraphObject[];
  /** How many entries had no id. */
  unusable: number;
  nextLink?: string;
  deltaLink?: string;
}

/** A target is a path under the API's version, or a link that Graph gave. */
export interface Graph {
  get(target: string, accept?: number[]): Promise<HttpResponse<unknown>>;
  /** The bodies in order, undefined for a 404. Any other failure of an item throws. */
  getMany(paths: string[]): Promise<unknown[]>;
  /** This page and those after it. */
  follow(first: GraphPage, load?: (link: string) => Promise<GraphPage>): AsyncIterable<GraphPage>;
}

function hasId(entry: unknown): entry is GraphObject {
  return isJsonObject(entry) && typeof entry.id === 'string' && entry.id !== '';
}

export function parseObject(body: unknown): GraphObject {
  return parseReply(objectSchema, body, 'an object from Microsoft Graph') as GraphObject;
}

export function parsePage(body: unknown): GraphPage {
  const page = parseReply(pageSchema, body, 'a list from Microsoft Graph');
  const objects = page.value.filter(hasId);
  return {
    objects,
    unusable: page.value.length - objects.length,
    nextLink: page['@odata.nextLink'] ?? undefined,
    deltaLink: page['@odata.deltaLink'] ?? undefined,
  };
}

/** The code and message of an error body, as one text. */
export function errorText(body: unknown): string {
  const error = errorSchema.safeParse(body).data?.error;
  return error ? `${error.code}: ${error.message}` : '';
}

function permissionError(url: URL): SourceError {
  let needed = 'the application permission User.Read.All';
  if (/\/groups|memberOf/.test(url.pathname)) needed = 'the application permission GroupMember.Read.All';
  if (url.pathname.endsWith('/members')) needed += ' (and Member.Read.Hidden for a group with hidden membership)';
  return new SourceError(
    'permission',
    `Microsoft Graph refused ${url.pathname} (HTTP 403). Give the app ${needed}, and grant admin consent.`,
    { status: 403 },
  );
}

export function createGraph(graphUrl: string, context: SourceContext<unknown, unknown>): Graph {
  const { http, oauth: auth } = context;
  const root = `${graphUrl}/v1.0`;

  async function get(target: string, accept: number[] = []): Promise<HttpResponse<unknown>> {
    const url = target.startsWith('/') ? new URL(root + target) : sameOriginUrl(target, root);
    const response = await http.json({ url, auth, accept: [403, ...accept] });
    if (response.status === 403) throw permissionError(url);
    return response;
  }

  async function getOne(path: string): Promise<unknown> {
    const response = await get(path, [404]);
    // Where a link is missing, the stored one stays. A missing object is deleted, so Graph itself must say so.
    const isLink = /^\/\w+\/[^/?]+\//.test(path);
    const isMissing = isLink ? response.status === 404 : isNotFound(response, 'Microsoft Graph');
    return isMissing ? undefined : response.body;
  }

  async function waitOut(items: z.output<typeof batchSchema>['responses']): Promise<void> {
    const now = context.now();
    const delays = items.map(({ status, headers }) => requestedDelay(status, new Headers(headers), now) ?? SECOND);
    const delay = Math.max(0, ...delays);
    if (delay > LONGEST_WAIT) {
      throw new SourceError('rate_limited', 'Microsoft Graph is throttling this app.', { retryAt: now + delay });
    }
    if (delay > 0) await context.sleep(delay);
  }

  async function getBatch(paths: string[]): Promise<unknown[]> {
    if (paths.length === 1) return pMap(paths, getOne);
    const { body } = await http.json({
      url: `${root}/$batch`,
      method: 'POST',
      auth,
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ requests: paths.map((url, index) => ({ id: String(index), method: 'GET', url })) }),
      accept: BATCH_STATUSES,
    });
    const items = batchSchema.safeParse(body).data?.responses ?? [];
    await waitOut(items.filter(({ status }) => status === 429 || status >= 500));
    // An item that did not succeed is asked for alone, which brings the usual retries and errors.
    return pMap(
      paths,
      (path, index) => items.find(({ id, status }) => id === String(index) && status === 200)?.body ?? getOne(path),
      { concurrency: CONCURRENCY },
    );
  }

  return {
    get,
    async getMany(paths) {
      const batches = Array.from({ length: Math.ceil(paths.length / BATCH_SIZE) }, (_, index) =>
        paths.slice(index * BATCH_SIZE, (index + 1) * BATCH_SIZE),
      );
      return (await pMap(batches, getBatch, { concurrency: CONCURRENCY })).flat();
    },
    async *follow(first, load = async (link) => parsePage((await get(link)).body)) {
      const seen = new Set<string>();
      for (let page = first; ; page = await load(page.nextLink)) {
        yield page;
        if (!page.nextLink) return;
        if (seen.has(page.nextLink)) {
          throw new SourceError('malformed', 'Microsoft Graph repeated a link to its next page. Try again later.');
        }
        seen.add(page.nextLink);
      }
    },
  };
}
