import type { JsonObject } from '../../../shared/json.ts';
import { type DoubleReply, type DoubleRequest, type DoubleServer, startDoubleServer } from '../server.ts';

export interface RestDouble extends DoubleServer {
  apiKey: string;
  put(collection: string, record: JsonObject & { id: string | number }): void;
  /** Leaves a tombstone, which only a list of changes shows. */
  remove(collection: string, id: string): void;
}

export interface RestDoubleOptions {
  /** The server's cap, whatever `limit` asks for. */
  largestPage?: number;
  now?(): number;
}

/**
 * A JSON API that pages in every style at once. `GET /v1/<collection>` takes `limit`, `since`, and `offset`, `page`
 * or `cursor`; `GET /v1/<collection>/<id>` gives one record.
 */
export async function startRestDouble({
  largestPage = 3,
  now = Date.now,
}: RestDoubleOptions = {}): Promise<RestDouble> {
  const apiKey = 'rest-double-key';
  const collections = new Map<string, Map<string, { record: JsonObject; changedAt: number }>>();

  function store(collection: string, id: string, record: JsonObject): void {
    collections.set(collection, (collections.get(collection) ?? new Map()).set(id, { record, changedAt: now() }));
  }

  function list(collection: string, { url, query }: DoubleRequest): DoubleReply {
    const since = query.get('since');
    const matching = [...(collections.get(collection)?.values() ?? [])]
      .filter(({ record, changedAt }) => (since ? changedAt >= Date.parse(since) : !record.deleted))
      .map(({ record }) => record);
    const size = Math.min(Number(query.get('limit') ?? largestPage), largestPage);
    const start = Number(query.get('offset') ?? query.get('cursor') ?? (Number(query.get('page') ?? 1) - 1) * size);
    const json = { data: matching.slice(start, start + size), meta: { total: matching.length } };
    if (start + size >= matching.length) return { json: { ...json, next_cursor: null } };
    const next = new URL(url);
    next.searchParams.set('cursor', String(start + size));
    return {
      headers: { link: `<${next.href}>; rel="next"` },
      json: { ...json, next_cursor: String(start + size), links: { next: next.pathname + next.search } },
    };
  }

  const server = await startDoubleServer((request) => {
    if (request.headers.authorization !== `Bearer ${apiKey}`) return { status: 401, json: { message: 'Bad key' } };
    const [, , collection = '', id] = request.path.split('/').map(decodeURIComponent);
    if (id === undefined) return list(collection, request);
    const record = collections.get(collection)?.get(id)?.record;
    return record && !record.deleted ? { json: record } : { status: 404, json: { message: 'Not found' } };
  });

  const changes: Pick<RestDouble, 'put' | 'remove'> = {
    put: (collection, record) => store(collection, String(record.id), record),
    remove: (collection, id) => store(collection, id, { id, deleted: true }),
  };
  return Object.assign(server, { apiKey }, changes);
}
