import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';

export interface DoubleRequest {
  method: string;
  url: URL;
  /** Still percent-encoded. */
  path: string;
  query: URLSearchParams;
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  body: string;
}

/** Give `json` or `body`, or neither for an empty reply. No `Date` header is added, as a double may have its own clock. */
export interface DoubleReply {
  /** Default 200. */
  status?: number;
  headers?: Record<string, string | string[]>;
  json?: unknown;
  body?: string | Uint8Array;
}

export type DoubleHandler = (request: DoubleRequest) => DoubleReply | Promise<DoubleReply>;

/** The start of a path, a pattern for path and query, or a test. */
type RequestMatch = string | RegExp | ((request: DoubleRequest) => boolean);

interface Fault {
  /** Default: every request. */
  match?: RequestMatch;
  /** The first matching request to fail, counted from 1 and from now. Default 1. */
  nth?: number;
  /** How many fail from there on. Default 1; `Infinity` outlasts a client's retries. */
  times?: number;
  /** A reply of its own; a login page with status 200; half of the true body; a dropped connection; or silence. */
  reply: DoubleReply | 'html' | 'cut' | 'reset' | 'hang';
}

export interface DoubleServerOptions {
  /** Default: a free one. */
  port?: number;
  latencyMs?: number;
}

export interface DoubleServer {
  /** The origin, with no trailing slash. */
  url: string;
  port: number;
  /** Added to every reply; it can be changed at any time. */
  latencyMs: number;
  /** The newest requests, oldest first. Set its length to 0 to start counting afresh. */
  requests: DoubleRequest[];
  count(match?: RequestMatch): number;
  inject(fault: Fault): void;
  clearFaults(): void;
  close(): Promise<void>;
}

// The demo runs for days, so the log must not grow for ever.
const LOGGED_REQUESTS = 50_000;

const LOGIN_PAGE: DoubleReply = {
  headers: { 'content-type': 'text/html' },
  body: '<!DOCTYPE html><html><body><h1>Sign in</h1></body></html>',
};

/** The loopback HTTP server under every double. A handler that throws gives a 500. */
export async function startDoubleServer(
  handler: DoubleHandler,
  options: DoubleServerOptions = {},
): Promise<DoubleServer> {
  let faults: { fault: Fault; seen: number }[] = [];

  function dueFault(request: DoubleRequest): Fault['reply'] | undefined {
    let due: Fault['reply'] | undefined;
    for (const entry of faults) {
      const { match, nth = 1, times = 1, reply } = entry.fault;
      if (!matches(request, match)) continue;
      entry.seen += 1;
      if (entry.seen >= nth && entry.seen < nth + times) due ??= reply;
    }
    return due;
  }

  async function serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const request = await parseRequest(incoming, double.url);
    if (double.requests.push(request) > LOGGED_REQUESTS) double.requests.splice(0, LOGGED_REQUESTS / 2);
    const fault = dueFault(request);
    if (double.latencyMs > 0) await delay(double.latencyMs);
    if (fault === 'reset') response.destroy();
    else if (fault === 'html') send(response, LOGIN_PAGE);
    else if (typeof fault === 'object') send(response, fault);
    else if (fault !== 'hang') send(response, await handler(request), fault === 'cut');
  }

  const server = createServer({ keepAliveTimeout: 60_000, maxHeaderSize: 64 * 1024 }, (incoming, response) => {
    response.sendDate = false;
    serve(incoming, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else send(response, { status: 500, json: { message: `The double failed: ${String(error)}` } });
    });
  });
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  const double: DoubleServer = {
    url: `http://127.0.0.1:${port}`,
    port,
    latencyMs: options.latencyMs ?? 0,
    requests: [],
    count: (match) => double.requests.filter((request) => matches(request, match)).length,
    inject(fault) {
      faults.push({ fault, seen: 0 });
    },
    clearFaults() {
      faults = [];
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
  return double;
}

function matches(request: DoubleRequest, match: RequestMatch | undefined): boolean {
  if (match === undefined) return true;
  if (typeof match === 'string') return request.path.startsWith(match);
  return match instanceof RegExp ? match.test(request.path + request.url.search) : match(request);
}

async function parseRequest(incoming: IncomingMessage, origin: string): Promise<DoubleRequest> {
  const url = new URL(origin + incoming.url);
  return {
    method: incoming.method ?? 'GET',
    url,
    path: url.pathname,
    query: url.searchParams,
    headers: Object.fromEntries(Object.entries(incoming.headers).map(([name, value]) => [name, String(value)])),
    body: (await buffer(incoming)).toString(),
  };
}

function send(response: ServerResponse, reply: DoubleReply, cutShort = false): void {
  const isJson = reply.json !== undefined;
  const body = Buffer.from(isJson ? JSON.stringify(reply.json) : (reply.body ?? ''));
  response.statusCode = reply.status ?? 200;
  if (isJson) response.setHeader('content-type', 'application/json');
  for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
  if (!cutShort) {
    response.end(body);
    return;
  }
  response.setHeader('content-length', body.length + 1);
  response.write(body.subarray(0, body.length >> 1), () => response.destroy());
}
