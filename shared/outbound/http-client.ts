import { SourceError } from '../connectors/source-error.ts';
import { LIMITS } from '../limits.ts';
import { DAY, SECOND } from '../time.ts';
import { capped, parseJsonBody, readBody, TooLargeError } from './body.ts';
import type { EgressPolicy, HttpClient, HttpRequest, HttpResponse } from './contract.ts';
import { createGuardedFetch } from './guarded-fetch.ts';
import { parseHttpUrl } from './http-url.ts';
import { backoff, requestedDelay } from './retry-delay.ts';
import { describeUrl, statusError } from './status-error.ts';
import { createTransport, type Exchange, type RawResponse, type Transport } from './transport.ts';

interface HttpClientOptions {
  policy: EgressPolicy;
  now(): number;
  sleep(milliseconds: number): Promise<void>;
  /** Lets the conformance suite put faults between the client and a source. */
  transport?: Transport;
}

/** What one attempt came to, after its redirects. */
interface Arrival {
  exchange: Exchange;
  response: RawResponse;
  /** The authorizer's headers, if the last request carried them. */
  signature?: Record<string, string>;
}

type BodyReader<Body> = (body: AsyncIterable<Uint8Array>, maxBytes: number, host: string) => Body | Promise<Body>;

const DEFAULT_TIMEOUT_MS = 30 * SECOND;
const DEFAULT_RETRIES = 3;
// A longer wait is cheaper spent outside Lambda, with the run paused.
const LONGEST_WAIT_MS = 15 * SECOND;
const MOST_REDIRECTS = 5;
const ERROR_BODY_BYTES = 64 * 1024;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export function createHttpClient(options: HttpClientOptions): HttpClient {
  const { now, sleep, transport = createTransport(options.policy) } = options;

  async function call<Body>(request: HttpRequest, read: BodyReader<Body>): Promise<HttpResponse<Body>> {
    const { retries = DEFAULT_RETRIES, timeoutMs = DEFAULT_TIMEOUT_MS, maxBytes = LIMITS.sourceReplyBytes } = request;
    // A stream may last as long as it keeps flowing.
    const send: Transport = (exchange) =>
      transport(read === capped ? exchange : { ...exchange, signal: AbortSignal.timeout(timeoutMs) });
    let hasRenewed = false;

    async function attempt(): Promise<HttpResponse<Body>> {
      const { exchange, response, signature } = await follow(send, request, timeoutMs);
      const { status, headers } = response;
      const isWanted = (status >= 200 && status < 300) || request.accept?.includes(status);
      const errorBody = isWanted ? undefined : await readErrorBody(response);
      if (status === 401 && signature && !hasRenewed) {
        hasRenewed = true;
        if (await request.auth?.renew?.(signature, headers).catch(failAuthorizer)) {
          if (isWanted) await readErrorBody(response);
          return attempt();
        }
      }
      if (errorBody && status === 401 && request.auth && !signature) throw leftOriginError(exchange.url);
      if (errorBody) throw refusal(exchange, response, errorBody, now());
      return { status, headers, body: await read(response.body, maxBytes, exchange.url.host) };
    }

    for (let retry = 0; ; retry += 1) {
      try {
        return await attempt();
      } catch (error) {
        if (error instanceof AuthorizerFailure) throw error.cause;
        if (!isWorthRetrying(error) || retry >= retries) throw error;
        const requested = (error.retryAt ?? 0) - now();
        if (requested > LONGEST_WAIT_MS) throw error;
        await sleep(Math.max(requested, 0) + backoff(retry));
      }
    }
  }

  return {
    async json(request) {
      const headers = { accept: 'application/json', ...lowerCased(request.headers) };
      const response = await call({ ...request, headers }, readBody);
      const body = parseJsonBody(response.body);
      const mayLackBody = response.status === 204 || request.accept?.includes(response.status);
      if (body === undefined && !mayLackBody) throw notJsonError(request, response);
      return { ...response, body: body ?? null };
    },
    bytes: (request) => call(request, readBody),
    stream: (request) => call(request, capped),
    fetch: createGuardedFetch(transport),
  };
}

/** Carries an authorizer's error past the retries: it has made its own, and a refresh token may be spent. */
class AuthorizerFailure extends Error {}

function failAuthorizer(cause: unknown): never {
  throw new AuthorizerFailure('The request could not be signed.', { cause });
}

async function follow(send: Transport, request: HttpRequest, timeoutMs: number): Promise<Arrival> {
  let url = parseHttpUrl(request.url);
  let { method = 'GET', body, auth } = request;
  let headers = lowerCased(request.headers);
  for (let redirects = 0; ; redirects += 1) {
    const signature = await auth?.headers({ method, url }).catch(failAuthorizer);
    const exchange = { url, method, body, timeoutMs, headers: { ...headers, ...lowerCased(signature) } };
    const response = await send(exchange);
    const { status } = response;
    const location = REDIRECTS.has(status) && !request.accept?.includes(status) && response.headers.get('location');
    if (!location || redirects === MOST_REDIRECTS) return { exchange, response, signature };

    const next = parseHttpUrl(location, url);
    const leavesOrigin = next.origin !== url.origin;
    // A write is repeated only where the status says so and the origin is the same.
    if (method !== 'GET' && status !== 303 && (leavesOrigin || status < 307)) return { exchange, response };
    await readErrorBody(response);
    if (status === 303) [method, body] = ['GET', undefined];
    if (leavesOrigin) [auth, body, headers] = [undefined, undefined, { accept: headers.accept ?? '*/*' }];
    url = next;
  }
}

/** Reading it also frees the socket. The status matters more than a body that fails. */
function readErrorBody(response: RawResponse): Promise<Buffer> {
  return readBody(response.body, ERROR_BODY_BYTES, '').catch(() => Buffer.alloc(0));
}

function refusal(exchange: Exchange, { status, headers }: RawResponse, body: Buffer, now: number): SourceError {
  const requested = status === 429 || status >= 500 ? requestedDelay(status, headers, now) : undefined;
  const delay = Math.min(requested ?? SECOND, DAY);
  if (status === 429 || delay > LONGEST_WAIT_MS) {
    const message = `${exchange.url.host} is rate limiting calls (HTTP ${status}). Try again in ${Math.ceil(delay / SECOND)} s.`;
    return new SourceError('rate_limited', message, { status, retryAt: now + delay });
  }
  const error = statusError(exchange, status, body);
  return requested ? new SourceError(error.kind, error.message, { status, retryAt: now + delay }) : error;
}

function leftOriginError({ origin }: URL): SourceError {
  const message = `The call was redirected to another origin, ${origin}, which gets no credentials. Configure the final URL.`;
  return new SourceError('configuration', message, { status: 401 });
}

function isWorthRetrying(error: unknown): error is SourceError {
  if (!(error instanceof SourceError) || error instanceof TooLargeError) return false;
  return error.isPassing || error.kind === 'malformed';
}

function notJsonError(request: HttpRequest, { status, body }: HttpResponse<Buffer>): SourceError {
  const start = body.subarray(0, 256).toString().trim();
  let found = 'text that is not valid JSON';
  if (start === '') found = 'an empty body instead of JSON';
  else if (start.startsWith('<')) found = 'HTML or XML instead of JSON';
  const where = describeUrl(parseHttpUrl(request.url));
  const message = `${where} answered with ${found}. Check that the URL is the API's, not a sign-in page's or a proxy's.`;
  return new SourceError('malformed', message, { status });
}

function lowerCased(headers: Record<string, string> = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}
