import assert from 'node:assert/strict';
import { cutShortError, type Exchange, type RawResponse } from '../../outbound/transport.ts';
import { SECOND } from '../../time.ts';
import type { SourceErrorKind } from '../source-error.ts';
import { collect, type Listing } from './listing.ts';
import { stored } from './open-source.ts';
import type { ConformanceCase, Subject } from './subject.ts';
import { assertSameData, attemptListing, failureOf, type Interceptor, list, type Trial, trialCase } from './trial.ts';

const MOST_POSITIONS = 10;
const SHORT_WAIT_SECONDS = 2;
const LONG_WAIT_SECONDS = 3600;

/** Faults that may never pass for the end of a listing or for a missing record, and the kinds of error they give. */
const LASTING_FAULTS: [name: string, fault: Interceptor, kinds: SourceErrorKind[]][] = [
  ['a 5xx', echoing(503), ['unavailable']],
  ['a 403', echoing(403), ['permission']],
  ['a reply that breaks off', breakOff, ['malformed', 'unreachable']],
  ['an HTML page', answering(200, '<!DOCTYPE html><h1>Sign in</h1>', { 'content-type': 'text/html' }), []],
  ['a 200 with no body', answering(200, ''), []],
  ['a 200 with an empty object', answering(200, '{}'), []],
];

/** The faults are put between the HTTP client and the source, so the source needs no way to produce them. */
export function httpFaultCases(subject: Subject): ConformanceCase[] {
  const lastingCases = LASTING_FAULTS.map(([name, fault, kinds]) =>
    trialCase(subject, 'paged', `never takes ${name} for the end of the data`, async (trial) => {
      const { whole, positions } = await survey(trial);
      for (const position of positions) {
        const { listing, error } = await attemptListing(trial.open({ intercept: failing(position, fault) }));
        if (error) trial.checkError(error, ...kinds);
        else assertSameData(listing, whole, `After ${name} at request ${position}`);
      }
      const [record] = whole.records;
      assert.ok(record, 'The fixture holds no record.');
      const { collection, id } = record;
      trial.checkError(await failureOf(trial.open({ intercept: fault }).readRecord({ collection, id })), ...kinds);
    }),
  );

  return [
    ...lastingCases,

    trialCase(subject, 'paged', 'waits out a short 429', async (trial) => {
      const { whole, positions } = await survey(trial);
      for (const position of positions) {
        const source = trial.open({ intercept: failing(position, rateLimit(SHORT_WAIT_SECONDS), 1) });
        assertSameData(await list(source), whole, `After a 429 at request ${position}`);
        assert.ok(Math.max(...source.sleeps) >= SHORT_WAIT_SECONDS * SECOND, 'Retry-After was not obeyed.');
      }
    }),

    trialCase(subject, 'paged', 'pauses at a long 429 and goes on from its last cursor', async (trial) => {
      const { whole, positions } = await survey(trial);
      for (const position of positions) {
        const paused = await attemptListing(trial.open({ intercept: failing(position, rateLimit(LONG_WAIT_SECONDS)) }));
        if (!paused.error) {
          assertSameData(paused.listing, whole, `After a 429 at request ${position}`);
          continue;
        }
        assert.ok(trial.checkError(paused.error, 'rate_limited').retryAt, 'The error must say when to go on.');
        const { pages } = paused.listing;
        const kept = pages.slice(0, pages.findLastIndex(({ cursor }) => cursor !== undefined) + 1);
        const cursor = kept.at(-1)?.cursor;
        const rest = await list(trial.open(), cursor === undefined ? undefined : stored(cursor));
        assertSameData(await collect([...kept, ...rest.pages]), whole, `Paused at request ${position}`);
      }
    }),

    trialCase(subject, 'paged', 'reports credentials that expire, before or during a listing', async (trial) => {
      trial.checkError(await failureOf(trial.open({ intercept: echoing(401) }).ping()), 'credentials', 'grant');
      const { whole, positions } = await survey(trial);
      for (const position of positions) {
        const { listing, error } = await attemptListing(trial.open({ intercept: failing(position, echoing(401)) }));
        if (error) trial.checkError(error, 'credentials', 'grant');
        else assertSameData(listing, whole, `After a 401 at request ${position}`);
      }
    }),

    trialCase(subject, 'paged', 'keeps secrets out of errors, even when the source repeats them', async (trial) => {
      for (const status of [400, 401, 403, 404, 429, 500]) {
        const source = trial.open({ intercept: echoing(status) });
        trial.checkError(await failureOf(source.ping()));
        trial.checkError(await failureOf(list(source)));
        const error = await failureOf(source.describe());
        if (error) trial.checkError(error);
      }
    }),
  ];
}

/** An undisturbed listing, and which of its requests to disturb: all, or an even spread from first to last. */
async function survey(trial: Trial): Promise<{ whole: Listing; positions: number[] }> {
  let requests = 0;
  const count: Interceptor = (_, pass) => {
    requests += 1;
    return pass();
  };
  const whole = await list(trial.open({ intercept: count }));
  assert.ok(requests > 0, 'The listing never used context.http. For such a connector, set http: false.');
  const length = Math.min(requests, MOST_POSITIONS);
  const step = (requests - 1) / Math.max(length - 1, 1);
  return { whole, positions: Array.from({ length }, (_, index) => 1 + Math.round(index * step)) };
}

/** Fails the request at this position and later ones to its path. Other paths work, which exposes a swallowed error. */
function failing(position: number, fault: Interceptor, times = Number.POSITIVE_INFINITY): Interceptor {
  let requests = 0;
  let failures = 0;
  let path: string | undefined;
  return (exchange, pass) => {
    requests += 1;
    if (requests === position) path = exchange.url.pathname;
    if (exchange.url.pathname !== path || failures >= times) return pass();
    failures += 1;
    return fault(exchange, pass);
  };
}

function answering(status: number, text: string, headers: Record<string, string> = {}): Interceptor {
  async function* body(): AsyncIterable<Uint8Array> {
    yield Buffer.from(text);
  }
  return async () => ({
    status,
    headers: new Headers({ 'content-type': 'application/json', ...headers }),
    body: body(),
  });
}

function rateLimit(seconds: number): Interceptor {
  return answering(429, '{}', { 'retry-after': String(seconds) });
}

function echoing(status: number): Interceptor {
  return (exchange, pass) => {
    const message = `Refused ${Object.values(exchange.headers).join(' ')}`;
    return answering(status, JSON.stringify({ message }))(exchange, pass);
  };
}

async function breakOff({ url }: Exchange, pass: () => Promise<RawResponse>): Promise<RawResponse> {
  const response = await pass();
  const whole = Buffer.concat(await Array.fromAsync(response.body));
  async function* body(): AsyncIterable<Uint8Array> {
    yield whole.subarray(0, whole.length >> 1);
    throw cutShortError(url.host);
  }
  return { ...response, body: body() };
}
