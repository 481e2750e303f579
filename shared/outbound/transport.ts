import type { LookupFunction } from 'node:net';
import { pipeline, type Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { Agent } from 'undici';
import { SourceError } from '../connectors/source-error.ts';
import type { EgressPolicy, HttpResponse } from './contract.ts';
import { allowedAddresses, literalAddress } from './guard.ts';
import { errorCode, networkError } from './network-error.ts';

export interface Exchange {
  url: URL;
  method: string;
  /** Names in lower case. */
  headers: Record<string, string>;
  body?: string | Uint8Array;
  /** The longest silence. */
  timeoutMs: number;
  signal?: AbortSignal;
}

export type RawResponse = HttpResponse<AsyncIterable<Uint8Array>>;

/** One request and its decompressed reply, whatever the status. It and the body fail only with a `SourceError`. */
export type Transport = (exchange: Exchange) => Promise<RawResponse>;

const CONNECT_TIMEOUT_MS = 10_000;

const DECOMPRESSORS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

// Sockets are shared between clients, but never between policies: a socket is judged only when it opens.
const agents = new Map<string, Agent>();

export function createTransport(policy: EgressPolicy): Transport {
  return async ({ url, method, headers, body, timeoutMs, signal }) => {
    const encrypted = url.protocol === 'https:';
    // Node looks up only names, so an address in the URL is judged here.
    if (literalAddress(url.hostname)) await allowedAddresses(policy, { host: url.hostname, encrypted });
    try {
      const reply = await agentFor(policy, encrypted).request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: { 'user-agent': 'Pipwell', 'accept-encoding': 'gzip', ...headers },
        body,
        signal,
        headersTimeout: timeoutMs,
        bodyTimeout: timeoutMs,
      });
      // A body that nobody reads must not end the process when it times out.
      reply.body.on('error', () => undefined);
      const replyHeaders = toHeaders(reply.headers);
      const encoding = reply.statusCode === 204 ? null : replyHeaders.get('content-encoding');
      return { status: reply.statusCode, headers: replyHeaders, body: decoded(reply.body, encoding, url.host) };
    } catch (error) {
      throw networkError(error, url.host) ?? protocolError(error, url.host);
    }
  };
}

function agentFor(policy: EgressPolicy, encrypted: boolean): Agent {
  const key = JSON.stringify([policy.allowList, policy.allowLoopback, encrypted]);
  let agent = agents.get(key);
  if (!agent) {
    const connect = { lookup: guardedLookup(policy, encrypted), timeout: CONNECT_TIMEOUT_MS };
    agent = new Agent({ connect, allowH2: false, maxHeaderSize: 64 * 1024 });
    agents.set(key, agent);
  }
  return agent;
}

/** The socket gets the very addresses that were judged, so a name cannot change its answer in between. */
function guardedLookup(policy: EgressPolicy, encrypted: boolean): LookupFunction {
  return (host, options, callback) => {
    allowedAddresses(policy, { host, encrypted }).then(
      (addresses) =>
        options.all ? callback(null, addresses) : callback(null, addresses[0].address, addresses[0].family),
      (error: Error) => callback(error, []),
    );
  };
}

function toHeaders(received: Record<string, string | string[] | undefined>): Headers {
  const headers = new Headers();
  for (const [name, values] of Object.entries(received)) {
    for (const value of [values ?? []].flat()) headers.append(name, value);
  }
  return headers;
}

async function* decoded(body: Readable, encoding: string | null, host: string): AsyncIterable<Uint8Array> {
  const decompressor = DECOMPRESSORS.get(encoding?.toLowerCase() ?? '');
  try {
    yield* decompressor ? pipeline(body, decompressor(), () => undefined) : body;
  } catch (error) {
    const known = networkError(error, host);
    throw known?.kind === 'timeout' ? known : cutShortError(host);
  }
}

export function cutShortError(host: string): SourceError {
  return new SourceError('malformed', `The reply from ${host} was cut short or damaged. Try again later.`);
}

function protocolError(error: unknown, host: string): SourceError {
  if (errorCode(error) === 'UND_ERR_INVALID_ARG') return unsendableError(host);
  return new SourceError('malformed', `${host} did not answer in HTTP. Check the URL's scheme and port.`);
}

export function unsendableError(host: string): SourceError {
  return new SourceError(
    'configuration',
    `The request to ${host} cannot be sent. Check the credentials and headers for line breaks or stray characters.`,
  );
}
