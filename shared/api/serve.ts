import { STATUS_CODES } from 'node:http';
import { authenticate } from '../access/authenticate.ts';
import { assertScope, type Caller, DEFAULT_TENANT, type Scope } from '../access/caller.ts';
import { recordAudit } from '../audit/audit-log.ts';
import { getConnection, parseConnectionId } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { Services } from '../platform/ports.ts';
import { parseJsonBody } from './body.ts';
import { notFound, Problem, parseInput } from './problem.ts';
import { type AuditNote, CONNECTION_ROOT, json, type Reply, type Request, type Route } from './route.ts';

const COMMON_HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

function problemReply({ status, code, message, errors }: Problem): Reply {
  return json({ status, title: STATUS_CODES[status], detail: message, code, errors }, status, {
    'content-type': 'application/problem+json',
    ...(status === 401 && { 'www-authenticate': 'Bearer' }),
  });
}

function withCommonHeaders(request: Request, reply: Reply): Reply {
  return { ...reply, headers: { ...COMMON_HEADERS, 'x-trace-id': request.traceId, ...reply.headers } };
}

export function refuseUnknownRoute(request: Request): Reply {
  return withCommonHeaders(request, problemReply(notFound(`The route ${request.method} ${request.path}`)));
}

function toProblem(services: Services, request: Request, error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof SourceError) return new Problem(503, `source_${error.kind}`, error.message);
  services.log.error('The request failed', { method: request.method, path: request.path, error });
  return new Problem(
    500,
    'internal_error',
    `Pipwell failed. Try again; the logs hold the cause under ${request.traceId}.`,
  );
}

/** One call of a route, and what is known of it so far for its audit entry. */
interface Call {
  services: Services;
  route: Route;
  request: Request;
  caller?: Caller;
  note: AuditNote;
}

async function authorize(call: Call, scope: Scope): Promise<Caller> {
  call.caller = await authenticate(call.services, call.request);
  assertScope(call.caller, scope);
  return call.caller;
}

async function dispatch(call: Call): Promise<Reply> {
  const { services, route, request } = call;
  const caller = route.access === 'public' || route.access === 'own' ? undefined : await authorize(call, route.access);
  // Before the body is looked at, so that another tenant's connection is a 404 whatever else is sent.
  const connection =
    caller && route.path.startsWith(CONNECTION_ROOT)
      ? await getConnection(services, caller.tenant, parseConnectionId(request.params.id), route.servesDeleted)
      : undefined;
  call.note.connectionId = connection?.id;
  return route.handle({
    services,
    request,
    caller,
    query: route.query && parseInput(route.query, request.query),
    body: route.body && parseInput(route.body, parseJsonBody(request.body)),
    connection: async () => connection ?? Promise.reject(new Error(`${route.path} names no connection of a caller.`)),
    note: (note) => Object.assign(call.note, note, { details: { ...call.note.details, ...note.details } }),
  });
}

async function audit(
  { services, route, request, caller, note }: Call,
  status: number,
  problem?: Problem,
): Promise<void> {
  const denied = status === 401 || status === 403 || problem?.code === 'connection_not_found';
  const action = note.action ?? route.audit ?? (denied ? 'access.denied' : undefined);
  if (!action) return;
  const failure = status < 500 ? 'refused' : 'failed';
  await recordAudit(services, {
    tenant: caller?.tenant ?? note.tenant ?? DEFAULT_TENANT,
    actor: caller?.actor ?? note.actor ?? 'anonymous',
    action,
    connectionId: note.connectionId,
    outcome: status < 400 ? 'success' : failure,
    details: {
      ...note.details,
      request: `${request.method} ${request.path.slice(0, 200)}`,
      status,
      ...(problem && { code: problem.code }),
      trace_id: request.traceId,
    },
  });
}

/** Takes a request through what every route shares: access, validation, errors and the audit log. */
export async function serve(services: Services, route: Route, request: Request): Promise<Reply> {
  const call: Call = { services, route, request, note: {} };
  let reply: Reply;
  let problem: Problem | undefined;
  try {
    reply = await dispatch(call);
  } catch (error) {
    problem = toProblem(services, request, error);
    reply = problemReply(problem);
  }
  await audit(call, reply.status, problem);
  return withCommonHeaders(request, reply);
}
