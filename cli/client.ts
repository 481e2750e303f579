import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { Problem } from '../shared/api/problem.ts';
import { API_ROOT } from '../shared/api/route.ts';
import { parseLinks } from '../shared/connectors/kit/links.ts';
import { SECOND } from '../shared/time.ts';
import { Failure } from './failure.ts';
import type { Target } from './target.ts';

/** API Gateway gives up after 30 seconds. */
const TIMEOUT = 40 * SECOND;
const RETRY_DELAYS = [SECOND / 4, SECOND, 4 * SECOND];
const MAX_PAGE = 1000;

type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';
type Query = Record<string, string | number | boolean | undefined>;

interface Call {
  query?: Query;
  body?: object;
}

const problemSchema = z.object({
  code: z.string(),
  detail: z.string(),
  errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
});

/** Calls the API. A refusal is thrown as the `Problem` that the API sent. */
export class Client {
  private readonly target: Target;

  constructor(target: Target) {
    this.target = target;
  }

  get url(): string {
    return this.target.url;
  }

  async call<Reply>(method: Method, path: string, call: Call = {}): Promise<Reply> {
    return (await this.exchange(method, path, call)).body as Reply;
  }

  /** Follows the pages, up to `limit` items. */
  async list<Item>(path: string, query: Query = {}, limit = Infinity): Promise<Item[]> {
    const items: Item[] = [];
    let cursor: string | undefined;
    do {
      const page = { ...query, cursor, limit: Math.min(limit - items.length, MAX_PAGE) };
      const { body, headers } = await this.exchange('GET', path, { query: page });
      if (!Array.isArray(body)) throw this.notPipwell('something other than a list');
      items.push(...body);
      // The link names the deployment's public URL, but the key goes only where the user pointed it.
      cursor = URL.parse(parseLinks(headers).get('next') ?? '', this.url)?.searchParams.get('cursor') ?? undefined;
    } while (cursor !== undefined && items.length < limit);
    return items;
  }

  private async exchange(method: Method, path: string, call: Call): Promise<{ body: unknown; headers: Headers }> {
    let response = await this.send(method, path, call);
    for (const delay of RETRY_DELAYS) {
      // A throttled call did nothing. A change that failed may have been made, so only reads are repeated.
      if (response.status !== 429 && !(method === 'GET' && response.status >= 500)) break;
      await response.body?.cancel();
      await sleep(delay);
      response = await this.send(method, path, call);
    }
    const { ok, status, headers } = response;
    const body = await response.json().catch(() => undefined);
    if (status === 204 || (ok && body !== undefined)) return { body, headers };
    const { data: problem } = problemSchema.safeParse(body);
    if (problem) throw new Problem(status, problem.code, problem.detail, problem.errors);
    throw this.notPipwell(`status ${status} and no reply of Pipwell's`);
  }

  private async send(method: Method, path: string, { query = {}, body }: Call): Promise<Response> {
    const url = new URL(this.url + API_ROOT + path);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    try {
      return await fetch(url, {
        method,
        headers: { authorization: `Bearer ${this.target.key}`, ...(body && { 'content-type': 'application/json' }) },
        body: body && JSON.stringify(body),
        // A redirect would carry a connection's credentials elsewhere.
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT),
      });
    } catch (error) {
      const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
      throw new Failure(`${this.url} did not answer: ${cause?.message || cause?.code || message}`);
    }
  }

  private notPipwell(answer: string): Failure {
    return new Failure(`${this.url} answered with ${answer}. Check the URL, and that Pipwell is up.`);
  }
}
