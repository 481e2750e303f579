import * as z from 'zod';
import type { JsonObject } from '../../json.ts';
import { HOUR, MINUTE, SECOND, timestamp } from '../../time.ts';
import type { SourceContext } from '../contract.ts';
import { sameOriginUrl } from '../kit/links.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError, type SourceErrorKind } from '../source-error.ts';
import type { Configuration, Credentials } from './configuration.ts';
import { DEFAULT_API_VERSION } from './template.ts';

export type Context = SourceContext<Configuration, Credentials>;

// Salesforce gives up on a query after two minutes, and its own error says more than a time-out does.
const TIMEOUT_MS = 125 * SECOND;
const REFUSALS = [400, 403, 404, 414, 420, 431];
const RETRIES_AFTER_420 = 3;
const LIMIT_PAUSE_MS = HOUR;

const SESSION_ID = /\w+![\w.-]+/g;

const errorReply = z.array(z.object({ errorCode: z.string(), message: z.string().catch('') }));

const queryReply = z
  .object({
    totalSize: z.number().optional(),
    done: z.boolean(),
    nextRecordsUrl: z.string().nullish(),
    records: z.array(z.custom<JsonObject>((row) => typeof row === 'object' && row !== null)),
  })
  .refine(({ done, nextRecordsUrl }) => done || nextRecordsUrl, 'the query is not done, yet names no next page');

/** `queryAll` also finds rows in the recycle bin. */
type QueryResource = 'query' | 'queryAll';

export interface QueryPage {
  rows: JsonObject[];
  total: number;
  /** A path. Only its absence ends a query: any page may be short. */
  next?: string;
}

/** A refusal, with Salesforce's own code for it. */
class SalesforceError extends SourceError {
  readonly code: string;

  constructor(kind: SourceErrorKind, message: string, status: number, code: string) {
    super(kind, message, { status });
    this.code = code;
  }
}

export function isRefusal(error: unknown, ...codes: string[]): error is SalesforceError {
  return error instanceof SalesforceError && codes.includes(error.code);
}

/** Reads a path under the API's root, or one from the host's root if it starts with a slash. */
export async function get(context: Context, path: string): Promise<unknown> {
  const { configuration, oauth, http } = context;
  const instance = (await oauth?.details())?.instance_url ?? configuration.instance_url;
  const root = `/services/data/v${configuration.api_version ?? DEFAULT_API_VERSION}/`;
  const url = sameOriginUrl(path, sameOriginUrl(root, instance));
  for (let retry = 0; ; retry++) {
    const { status, body } = await http.json({ url, auth: oauth, accept: REFUSALS, timeoutMs: TIMEOUT_MS });
    if (!REFUSALS.includes(status)) return body;
    if (status !== 420 || retry === RETRIES_AFTER_420) throw refusal(status, body, context.now());
    await context.sleep(SECOND * 2 ** retry);
  }
}

export function queryPath(soql: string, resource: QueryResource = 'query'): string {
  return `${resource}?q=${encodeURIComponent(soql)}`;
}

export async function readQueryPage(context: Context, path: string): Promise<QueryPage> {
  const reply = parseReply(queryReply, await get(context, path), "Salesforce's answer to a query");
  const next = reply.done ? undefined : (reply.nextRecordsUrl ?? undefined);
  if (next === path) throw new SourceError('malformed', 'Salesforce names a page as its own next page.');
  return { rows: reply.records, total: reply.totalSize ?? reply.records.length, next };
}

/** Every row of a query whose answer is known to be small. */
export async function query(context: Context, soql: string, resource?: QueryResource): Promise<JsonObject[]> {
  const rows: JsonObject[] = [];
  const visited = new Set<string>();
  for (let path: string | undefined = queryPath(soql, resource); path !== undefined; ) {
    if (visited.has(path)) throw new SourceError('malformed', "Salesforce's pages go round in a circle.");
    visited.add(path);
    const page: QueryPage = await readQueryPage(context, path);
    rows.push(...page.rows);
    path = page.next;
  }
  return rows;
}

/** SOQL takes whole seconds, with no quotes. */
export function soqlTime(milliseconds: number): string {
  return timestamp(milliseconds).replace(/\.\d+Z$/, 'Z');
}

export function soqlText(text: string): string {
  return `'${text.replace(/[\\']/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}'`;
}

function refusal(status: number, body: unknown, now: number): SourceError {
  const first = errorReply.safeParse(body).data?.[0];
  const code = first?.errorCode ?? (status === 404 ? 'NOT_FOUND' : `HTTP ${status}`);
  if (code === 'REQUEST_LIMIT_EXCEEDED') {
    // The same code stands for too many slow requests at once, which passes quickly.
    const pause = /concurrent/i.test(first?.message ?? '') ? MINUTE : LIMIT_PAUSE_MS;
    const message = `The org's API request limit is used up (${code}). All its integrations share it; sync less often.`;
    return new SourceError('rate_limited', message, { status, retryAt: now + pause });
  }
  const [kind, advice] = diagnose(status, code);
  const said = first?.message
    ? `: ${first.message.replace(SESSION_ID, '[hidden]').replace(/\s+/g, ' ').slice(-300)}`
    : '';
  return new SalesforceError(kind, `Salesforce refused a call (${code}${said}). ${advice}`, status, code);
}

function diagnose(status: number, code: string): [SourceErrorKind, string] {
  if (status === 420) return ['unavailable', 'The org is unavailable, or was deleted.'];
  if (code === 'QUERY_TIMEOUT') return ['timeout', 'Choose fewer fields of this object.'];
  if (code === 'INVALID_REPLICATION_DATE' || code === 'EXCEEDED_ID_LIMIT') return ['resync', 'A full sync is needed.'];
  if (status === 403) return ['permission', 'The user lacks a permission: API Enabled, or read access to the object.'];
  return ['configuration', "Check the objects and fields in the configuration, and the user's access to them."];
}
