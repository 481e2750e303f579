import type * as z from 'zod';
import type { Caller, Scope } from '../access/caller.ts';
import type { Connection } from '../connections/connection.ts';
import type { JsonObject } from '../json.ts';
import type { Services } from '../platform/ports.ts';

export const API_ROOT = '/api/pip';
export const CONNECTION_ROOT = `${API_ROOT}/connections/{id}`;

export interface Request {
  method: string;
  path: string;
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  params: Record<string, string | undefined>;
  query: Record<string, string>;
  body: Buffer;
  sourceIp: string;
  /** Follows the work that the request starts through the logs. */
  traceId: string;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/** A scope; or `public`; or `own` for a route that checks a credential of its own, such as a webhook secret. */
export type Access = Scope | 'public' | 'own';

/** What a handler adds to its call's audit entry. An `own` route names the tenant once it knows it. */
export interface AuditNote {
  /** Records a call whose route has no `audit` of its own. */
  action?: string;
  tenant?: string;
  actor?: string;
  connectionId?: number;
  details?: JsonObject;
}

export interface RouteContext<Query, Body, A extends Access> {
  services: Services;
  request: Request;
  caller: A extends Scope ? Caller : undefined;
  query: Query;
  body: Body;
  /** The connection that the path's `{id}` names. A 404 unless it is the caller's. */
  connection(): Promise<Connection>;
  note(note: AuditNote): void;
}

/** A JSON body's schema, or the content types of another kind of body, or null for none. */
export type ReplyShape = z.ZodType | string[] | null;

export interface Route<Query = unknown, Body = unknown, A extends Access = Access> {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** From the server's root, in API Gateway's syntax. */
  path: string;
  access: A;
  /** The heading that it is listed under in the API reference. */
  tag: string;
  summary: string;
  /** The action under which each call goes into the audit log. Refused calls go there anyway. */
  audit?: string;
  /** Whether it still answers for a connection that was deleted. */
  servesDeleted?: boolean;
  query?: z.ZodType<Query>;
  /** A JSON body. Without a schema, `request.body` is left unread. */
  body?: z.ZodType<Body>;
  /** The replies that are not problems. */
  replies: Record<number, ReplyShape>;
  handle(context: RouteContext<Query, Body, A>): Promise<Reply>;
}

export function defineRoute<A extends Access, Query = undefined, Body = undefined>(
  route: Route<Query, Body, A>,
): Route {
  return route as Route;
}

export function json(body: unknown, status = 200, headers: Record<string, string> = {}): Reply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) };
}
