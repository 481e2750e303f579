import { LIMITS } from '../limits.ts';
import { MINUTE, SECOND } from '../time.ts';
import { readBody } from './body.ts';
import { parseHttpUrl } from './http-url.ts';
import { type Transport, unsendableError } from './transport.ts';

const TIMEOUT_MS = 30 * SECOND;
// A caller that brings a signal sets its own deadline; this one only backs it up.
const TIMEOUT_WITH_SIGNAL_MS = 5 * MINUTE;
const BODILESS_STATUSES = new Set([204, 205, 304]);

export function createGuardedFetch(transport: Transport): typeof fetch {
  return async (input, init) => {
    const url = parseHttpUrl(input instanceof Request ? input.url : input);
    const request = toRequest(input, init, url.host);
    const timeoutMs = init?.signal ? TIMEOUT_WITH_SIGNAL_MS : TIMEOUT_MS;
    const { status, headers, body } = await transport({
      url,
      method: request.method,
      headers: Object.fromEntries(request.headers),
      body: request.body ? new Uint8Array(await request.arrayBuffer()) : undefined,
      timeoutMs,
      signal: AbortSignal.any([init?.signal ?? request.signal, AbortSignal.timeout(timeoutMs)]),
    });
    const bytes = await readBody(body, LIMITS.sourceReplyBytes, url.host);
    headers.delete('content-encoding');
    headers.delete('content-length');
    const response = new Response(BODILESS_STATUSES.has(status) ? null : new Uint8Array(bytes), { status, headers });
    // DPoP clients file a server's nonce under the reply's URL.
    return Object.defineProperty(response, 'url', { value: url.href });
  };
}

function toRequest(input: string | URL | Request, init: RequestInit | undefined, host: string): Request {
  try {
    return new Request(input, init);
  } catch {
    // The original message quotes the header, which is a credential.
    throw unsendableError(host);
  }
}
