import type { JsonObject } from '../../../shared/json.ts';
import { DAY, MINUTE } from '../../../shared/time.ts';
import { type DoubleReply, type DoubleRequest, type DoubleServer, startDoubleServer } from '../server.ts';
import type { ObjectDefinition } from './objects.ts';
import { Org, salesforceTime } from './org.ts';
import { type QueryResult, Refusal, runQuery } from './soql.ts';
import { TokenServer } from './token-server.ts';

const LONGEST_URL = 16_384;
const DELETE_LOG_REACH_MS = 15 * DAY;
const API_PATH = /^(\/services\/data\/v\d+\.0)\/(\w+)(?:\/([\w-]+))?(?:\/(\w+))?\/?$/;

export interface SalesforceDouble extends DoubleServer {
  org: Org;
  tokens: TokenServer;
  /** They can be changed at any time. A query that finds more than `slowAbove` rows times out. */
  limits: { pageSize: number; slowAbove: number; requestsLeft: number };
  expireLocators(): void;
  /** What a connection to it is made of. */
  configuration: JsonObject;
  credentials: JsonObject;
}

export async function startSalesforceDouble(
  options: { now?: () => number; port?: number; pageSize?: number } = {},
): Promise<SalesforceDouble> {
  const org = new Org(options.now ?? Date.now);
  const tokens = new TokenServer(org);
  const limits = { pageSize: options.pageSize ?? 2000, slowAbove: Infinity, requestsLeft: Infinity };
  const results = new Map<string, QueryResult>();
  let locators = 0;

  function pageOf(root: string, locator: string, offset: number): JsonObject {
    const result = results.get(locator);
    if (!result) throw new Refusal('INVALID_QUERY_LOCATOR', 'invalid query locator');
    // Any page may be short.
    const end = offset + Math.max(1, limits.pageSize - (offset === 0 ? 0 : 1));
    const done = end >= result.records.length;
    if (done && offset === 0) results.delete(locator);
    const page = { totalSize: result.totalSize, done, records: result.records.slice(offset, end) };
    return done ? page : { ...page, nextRecordsUrl: `${root}/query/${locator}-${end}` };
  }

  function startQuery(root: string, soql: string, withDeleted: boolean): JsonObject {
    const result = runQuery(org, soql, withDeleted);
    if (result.records.length > limits.slowAbove) throw new Refusal('QUERY_TIMEOUT', 'Your query ran for too long.');
    const locator = `0r8${String(++locators).padStart(12, '0')}AAA`;
    results.set(locator, result);
    return pageOf(root, locator, 0);
  }

  function answer(request: DoubleRequest): JsonObject {
    if (request.url.href.length > LONGEST_URL) throw new Refusal('URI_TOO_LONG', 'URI too long', 414);
    if (!tokens.accepts(request)) throw new Refusal('INVALID_SESSION_ID', 'Session expired or invalid', 401);
    if (request.path === '/services/oauth2/userinfo') {
      return { sub: '005000000000001AAA', email: tokens.username, name: 'Integration User' };
    }
    if (limits.requestsLeft-- <= 0) throw new Refusal('REQUEST_LIMIT_EXCEEDED', 'TotalRequests Limit exceeded.', 403);

    const [, root = '', resource, name, part] = API_PATH.exec(request.path) ?? [];
    if (resource === 'query' || resource === 'queryAll') {
      const [locator, offset] = name?.split('-') ?? [];
      if (locator) return pageOf(root, locator, Number(offset));
      return startQuery(root, request.query.get('q') ?? '', resource === 'queryAll');
    }
    if (resource === 'sobjects' && !name) {
      return { encoding: 'UTF-8', maxBatchSize: 200, sobjects: org.objects.map(summaryOf) };
    }
    const object = resource === 'sobjects' ? org.describe(name ?? '') : undefined;
    if (object && part === 'describe') return descriptionOf(object);
    if (object?.deletable && part === 'deleted') return deletedFrom(org, object, request.query);
    throw new Refusal('NOT_FOUND', 'The requested resource does not exist', 404);
  }

  function handle(request: DoubleRequest): DoubleReply | Promise<DoubleReply> {
    if (request.path === '/services/oauth2/token') return tokens.exchange(request);
    if (request.path === '/services/oauth2/authorize') return tokens.authorize(request);
    try {
      return { json: answer(request), headers: { 'sforce-limit-info': `api-usage=${server.requests.length}/100000` } };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { status: error.status, json: [{ message: error.message, errorCode: error.code }] };
    }
  }

  const server = await startDoubleServer(handle, { port: options.port });
  return Object.assign(server, {
    org,
    tokens,
    limits,
    expireLocators: () => results.clear(),
    configuration: { instance_url: server.url },
    credentials: { oauth_token: { client_id: tokens.clientId, client_secret: tokens.clientSecret } },
  });
}

function summaryOf({ name, keyPrefix, deletable }: ObjectDefinition): JsonObject {
  return {
    name,
    label: name,
    keyPrefix,
    deletable,
    replicateable: true,
    queryable: true,
    custom: name.endsWith('__c'),
  };
}

function descriptionOf(object: ObjectDefinition): JsonObject {
  const fields = object.fields.map((field) => ({
    name: field.name,
    label: field.name.replace(/__c$/, '').replaceAll('_', ' '),
    type: field.type,
    nillable: !['id', 'boolean'].includes(field.type),
    filterable: field.filterable ?? true,
    encrypted: field.type === 'encryptedstring',
    referenceTo: field.referenceTo ? [field.referenceTo] : [],
    relationshipName: field.relationshipName ?? null,
    compoundFieldName: field.compoundFieldName ?? null,
    inlineHelpText: null,
    picklistValues: [],
  }));
  return { ...summaryOf(object), fields };
}

function deletedFrom(org: Org, object: ObjectDefinition, query: URLSearchParams): JsonObject {
  const toMinute = (time: number): number => time - (time % MINUTE);
  const start = toMinute(Date.parse(query.get('start') ?? ''));
  const end = toMinute(Date.parse(query.get('end') ?? ''));
  const earliest = toMinute(Math.max(org.purgedAt, org.now() - DELETE_LOG_REACH_MS));
  if (!(start >= earliest && end - start > MINUTE)) {
    throw new Refusal('INVALID_REPLICATION_DATE', 'startDate before org replication enabled date');
  }
  // The log runs up to a minute behind.
  const covered = Math.min(end, toMinute(org.now()));
  const entries = org.deleteLog.filter(
    (entry) => entry.object === object.name && entry.at >= start && entry.at < covered,
  );
  return {
    deletedRecords: entries.map(({ id, at }) => ({ id, deletedDate: salesforceTime(at) })),
    earliestDateAvailable: salesforceTime(earliest),
    latestDateCovered: salesforceTime(covered),
  };
}
