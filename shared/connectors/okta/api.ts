import type { Authorizer, HttpResponse } from '../../outbound/contract.ts';
import type { SourceContext } from '../contract.ts';
import { staticAuthorizer } from '../kit/authorizers.ts';
import { ownSegment, parseLinks, sameOriginUrl } from '../kit/links.ts';
import { isNotFound } from '../kit/not-found.ts';
import { SourceError } from '../source-error.ts';
import { Pacer } from './pacer.ts';
import type { DirectoryCollection } from './records.ts';
import { explainRefusal } from './refusals.ts';
import type { OktaConfiguration, OktaCredentials } from './settings.ts';

export type OktaContext = SourceContext<OktaConfiguration, OktaCredentials>;

export const PAGE_SIZE = 200;

export interface ListPage {
  items: unknown[];
  /** The path and query of the next page. A short page can have one too. */
  next?: string;
}

/** Spaces as `%20`, as Okta's own clients write them. */
export function queryString(parameters: Record<string, string>): string {
  return new URLSearchParams(parameters).toString().replaceAll('+', '%20');
}

export function listPath(collection: DirectoryCollection, limit: number, filter?: string): string {
  return `/api/v1/${collection}?${queryString({ limit: String(limit), ...(filter && { filter }) })}`;
}

export function recordPath(collection: DirectoryCollection, id: string): string {
  return `/api/v1/${collection}/${ownSegment(id)}`;
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof SourceError && statuses.includes(error.status ?? 0);
}

export function assertUnfollowed(followed: Set<string>, link: string): void {
  if (followed.has(link)) throw new SourceError('malformed', "Okta's next link repeats, so the list would never end.");
  followed.add(link);
}

/** Okta counts a list, such as `/users`, apart from the routes below it. */
function endpointOf({ pathname }: URL): string {
  const [, , , collection, id] = pathname.split('/');
  return id === undefined ? `${collection}` : `${collection}/*`;
}

function toListPage({ headers, body }: HttpResponse<unknown>, url: URL): ListPage {
  if (!Array.isArray(body)) {
    throw new SourceError('malformed', `${url.pathname} did not answer with a list. Check that the domain is Okta's.`);
  }
  const link = parseLinks(headers).get('next');
  if (link === undefined) return { items: body };
  const next = URL.parse(link, url.href);
  if (!next) throw new SourceError('malformed', `Okta's link to the next page of ${url.pathname} is not a URL.`);
  // The link can name another of the org's hosts. The credentials stay on the configured one.
  return { items: body, next: next.pathname + next.search };
}

/** Okta's management API. */
export class OktaApi {
  readonly pacer: Pacer;
  readonly #context: OktaContext;
  readonly #isPaced: boolean;

  /** Syncs are paced. Single reads are not: the reserve that syncs leave is theirs. */
  constructor(context: OktaContext, { isPaced }: { isPaced: boolean }) {
    this.pacer = new Pacer(context);
    this.#context = context;
    this.#isPaced = isPaced;
  }

  async page(path: string): Promise<ListPage> {
    const url = this.#url(path);
    return toListPage(await this.#get(url), url);
  }

  /** Undefined where the route is closed to these credentials, or missing. */
  async findOptional(path: string): Promise<unknown> {
    try {
      return await this.find(path);
    } catch (error) {
      if (hasStatus(error, 400, 403, 404)) return undefined;
      throw error;
    }
  }

  /** Undefined if Okta says that there is no such thing. */
  async find(path: string): Promise<unknown> {
    return (await this.#getExisting(this.#url(path)))?.body;
  }

  async findPage(path: string): Promise<ListPage | undefined> {
    const url = this.#url(path);
    const response = await this.#getExisting(url);
    return response && toListPage(response, url);
  }

  /** All pages of a short list that belongs to one record; undefined if the record is gone. */
  async wholeList(firstPath: string): Promise<unknown[] | undefined> {
    const followed = new Set<string>();
    let items: unknown[] = [];
    for (let path: string | undefined = firstPath; path !== undefined; ) {
      assertUnfollowed(followed, path);
      const page: ListPage | undefined = await this.findPage(path);
      if (!page) return undefined;
      items = items.concat(page.items);
      path = page.next;
    }
    return items;
  }

  async check(target: string): Promise<void> {
    await this.#context.http.bytes({ url: this.#url(target), auth: this.#authorizer() });
  }

  #url(path: string): URL {
    return sameOriginUrl(path, this.#context.configuration.domain);
  }

  #authorizer(): Authorizer {
    const { oauth, credentials } = this.#context;
    return oauth && !credentials.api_token
      ? oauth
      : staticAuthorizer({ authorization: `SSWS ${credentials.api_token}` });
  }

  async #getExisting(url: URL): Promise<HttpResponse<unknown> | undefined> {
    const response = await this.#get(url, [404]);
    return isNotFound(response, 'Okta') ? undefined : response;
  }

  async #get(url: URL, accept?: number[]): Promise<HttpResponse<unknown>> {
    const endpoint = endpointOf(url);
    if (this.#isPaced) await this.pacer.take(endpoint);
    try {
      const response = await this.#context.http.json({ url, accept, auth: this.#authorizer() });
      this.pacer.observe(endpoint, response.headers);
      return response;
    } catch (error) {
      throw await explainRefusal(error, url, this.#context);
    }
  }
}
