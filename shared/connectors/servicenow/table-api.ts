import * as z from 'zod';
import { isJsonObject, type Json } from '../../json.ts';
import { parseJsonBody } from '../../outbound/body.ts';
import type { HttpResponse } from '../../outbound/contract.ts';
import { SECOND } from '../../time.ts';
import type { SourceContext } from '../contract.ts';
import { parseLinks } from '../kit/links.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import { authorizerFor } from './authentication.ts';
import type { Configuration, Credentials } from './configuration.ts';
import { ROLE_HOLDER_TABLE, ROLE_TABLE } from './names.ts';

export type Context = SourceContext<Configuration, Credentials>;

/** Stored values, all of them text. A column that an ACL hides is absent; an empty one is `""`. */
export type Row = Record<string, string>;

export interface TableQuery {
  table: string;
  /** All must hold. ServiceNow drops one that it does not understand, so check the rows against them too. */
  conditions?: string[];
  /** Default: all. Unknown names are ignored. */
  columns?: string[];
}

export interface TablePage {
  rows: Row[];
  /** How many rows match, hidden ones included. */
  total?: number;
  /** Where the next page starts, if there is one. */
  nextOffset?: number;
}

const TABLE_PATH = '/api/now/table/';
// The instance cuts a request off after a minute.
const TIMEOUT_MS = 65 * SECOND;
// The Link header repeats the query, and the instance refuses a request for which it would be too long.
const LONGEST_LINKED_QUERY = 500;

const tableReply = z.object({ result: z.array(z.custom<Record<string, Json>>(isJsonObject)) });

function get(
  context: Context,
  table: string,
  parameters: Record<string, string | number | boolean>,
): Promise<HttpResponse<Buffer>> {
  const url = new URL(TABLE_PATH + table, context.configuration.instance_url);
  url.search = Object.entries(parameters)
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join('&');
  const headers = { accept: 'application/json' };
  return context.http.bytes({ url, headers, auth: authorizerFor(context), timeoutMs: TIMEOUT_MS });
}

export async function readPage(context: Context, query: TableQuery, limit: number, offset = 0): Promise<TablePage> {
  const { table, conditions = [], columns } = query;
  const encodedQuery = [...conditions, 'ORDERBYsys_id'].join('^');
  const { headers, body } = await get(context, table, {
    sysparm_query: encodedQuery,
    ...(columns && { sysparm_fields: [...new Set(['sys_id', ...columns])].join(',') }),
    sysparm_limit: limit,
    sysparm_offset: offset,
    sysparm_display_value: false,
    sysparm_exclude_reference_link: true,
    ...(encodedQuery.length > LONGEST_LINKED_QUERY && { sysparm_suppress_pagination_header: true }),
  }).catch(async (error: unknown) => {
    throw await explained(context, error, table);
  });
  const total = wholeNumber(headers.get('x-total-count'));
  const linked = /[?&]sysparm_offset=(\d+)/.exec(parseLinks(headers).get('next') ?? '')?.[1];
  const linkedOffset = wholeNumber(linked) ?? 0;
  const countedOffset = total !== undefined && total > offset + limit ? offset + limit : undefined;
  return { rows: parseRows(body, table), total, nextOffset: linkedOffset > offset ? linkedOffset : countedOffset };
}

/** Whether a table is unknown to the instance, or closed to the account. */
export function isUnreadable(error: unknown): error is SourceError {
  return isUnknownTable(error) || (error instanceof SourceError && error.kind === 'permission');
}

export function isUnknownTable(error: unknown): error is SourceError {
  return error instanceof UnknownTableError;
}

class UnknownTableError extends SourceError {
  constructor(table: string) {
    super('configuration', `ServiceNow has no table ${table}. Check its name, and instance_url.`);
  }
}

/** The token endpoint refuses with the same statuses, so the error must be that of a call to the Table API. */
function tableStatus(error: unknown): number | undefined {
  return error instanceof SourceError && error.message.includes(TABLE_PATH) ? error.status : undefined;
}

function isRejection(error: unknown): boolean {
  return tableStatus(error) === 400 || tableStatus(error) === 404;
}

/** A table counts as unknown only if the plainest request for it is rejected too: one bad reply must not empty it. */
async function explained(context: Context, error: unknown, table: string): Promise<unknown> {
  if (isRejection(error)) {
    const isUnknown = await get(context, table, { sysparm_limit: 1 }).then(() => false, isRejection);
    return isUnknown ? new UnknownTableError(table) : error;
  }
  if (tableStatus(error) !== 403) return error;
  const alternative = table === ROLE_TABLE || table === ROLE_HOLDER_TABLE ? ', or set read_roles to false' : '';
  const message = `The account lacks permission to read the ServiceNow table ${table}. Give it a role with a read ACL on it${alternative}.`;
  return new SourceError('permission', message, { status: 403 });
}

function parseRows(body: Buffer, table: string): Row[] {
  const json = parseJsonBody(body);
  if (json === undefined && body.includes('instance-hibernating-page')) {
    throw new SourceError('unavailable', 'The ServiceNow instance is hibernating. Wake it in the developer portal.');
  }
  if (json === undefined) {
    throw new SourceError('malformed', 'ServiceNow answered with something other than JSON. Check instance_url.');
  }
  // A request that ran out of time still has status 200 and its first rows, with an error after them.
  if (isJsonObject(json) && json.status === 'failure') {
    throw new SourceError('unavailable', `ServiceNow broke off its list of ${table}. Choose fewer columns.`);
  }
  const { result } = parseReply(tableReply, json, `ServiceNow's list of ${table}`);
  return result.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, storedValue(value)])),
  );
}

function storedValue(value: Json | undefined): string {
  return isJsonObject(value) ? storedValue(value.value) : String(value ?? '');
}

function wholeNumber(text: string | null | undefined): number | undefined {
  return text && /^\d+$/.test(text) ? Number(text) : undefined;
}
