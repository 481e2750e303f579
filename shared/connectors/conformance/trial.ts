import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import type { Json } from '../../json.ts';
import { createTransport, type Exchange, type RawResponse } from '../../outbound/transport.ts';
import type { Page, Source } from '../contract.ts';
import { SourceError, type SourceErrorKind } from '../source-error.ts';
import { collect, keyOf, type Listing } from './listing.ts';
import { openSource, TEST_POLICY, type TestSource } from './open-source.ts';
import type { ConformanceCase, Content, Fixture, Subject } from './subject.ts';

/** Stands between the HTTP client and the source. `pass` sends the request on. */
export type Interceptor = (exchange: Exchange, pass: () => Promise<RawResponse>) => Promise<RawResponse>;

/** One case's source. */
export interface Trial {
  fixture: Fixture;
  /** Each call opens the source anew, as another process would. */
  open(options?: { intercept?: Interceptor; credentials?: unknown }): TestSource;
  /** Fails unless this is a `SourceError` that holds no secret, of one of these kinds if any are given. */
  checkError(error: unknown, ...kinds: SourceErrorKind[]): SourceError;
}

/** A listing as far as it got. */
export interface Outcome {
  listing: Listing;
  error?: unknown;
}

const PUBLIC_CREDENTIALS = new Set(['client_id', 'username', 'bind_dn', 'scopes']);
// A shorter secret could turn up in a message by chance.
const SHORTEST_SECRET = 6;
const MOST_PAGES = 2000;

export function trialCase(
  subject: Subject,
  content: Content,
  name: string,
  check: (trial: Trial) => Promise<void>,
): ConformanceCase {
  async function run(): Promise<void> {
    const fixture = await subject.start(content);
    const sources: Source[] = [];
    try {
      await check(createTrial(subject, fixture, sources));
    } finally {
      await Promise.allSettled(sources.map(async (source) => source.close?.()));
      await fixture.close?.();
    }
  }
  return { name, run };
}

function createTrial(subject: Subject, fixture: Fixture, sources: Source[]): Trial {
  const transport = createTransport(TEST_POLICY);
  const secrets = new Set([fixture.credentials, fixture.wrongCredentials].flatMap(secretsIn));
  return {
    fixture,
    open({ intercept, credentials = fixture.credentials } = {}) {
      const source = openSource(subject.connector, { ...fixture, credentials }, (exchange) => {
        for (const token of secretsIn(exchange.headers.authorization?.split(' ').at(-1))) secrets.add(token);
        return intercept ? intercept(exchange, () => transport(exchange)) : transport(exchange);
      });
      sources.push(source);
      return source;
    },
    checkError(error, ...kinds) {
      assert.ok(error !== undefined, 'The call succeeded, but it should have failed.');
      const text = inspect(error, { depth: 8, maxStringLength: null });
      assert.ok(![...secrets].some((secret) => text.includes(secret)), 'An error, or its cause, holds a secret.');
      assert.ok(error instanceof SourceError, `Every failure must be a SourceError, not ${text}`);
      const isExpected = kinds.length === 0 || kinds.includes(error.kind);
      assert.ok(isExpected, `The error's kind should be ${kinds.join(' or ')}, not ${error.kind}: ${error.message}`);
      return error;
    },
  };
}

function secretsIn(value: unknown): string[] {
  if (typeof value === 'string') return value.trim().length >= SHORTEST_SECRET ? [value.trim()] : [];
  return Object.entries(value ?? {}).flatMap(([key, inner]) => (PUBLIC_CREDENTIALS.has(key) ? [] : secretsIn(inner)));
}

export async function attemptListing(source: Source, cursor?: Json, afterPage?: () => unknown): Promise<Outcome> {
  const pages: Page[] = [];
  try {
    for await (const page of source.readAll(cursor)) {
      assert.ok(pages.push(page) <= MOST_PAGES, 'The listing does not end.');
      await afterPage?.();
    }
    return { listing: await collect(pages) };
  } catch (error) {
    return { listing: await collect(pages), error };
  }
}

export async function list(source: Source, cursor?: Json): Promise<Listing> {
  const { listing, error } = await attemptListing(source, cursor);
  if (error) throw error;
  return listing;
}

/** The error that a call fails with, or undefined if it succeeds. */
export function failureOf(call: Promise<unknown>): Promise<unknown> {
  return call.then(
    () => undefined,
    (error: unknown) => error,
  );
}

/** A record skipped by id is no loss, because its stored version stays. */
export function assertSameData(actual: Listing, expected: Listing, situation: string): void {
  const skipped = new Set(actual.skipped.map(keyOf));
  const dataOf = ({ records, members }: Listing): object => ({
    members,
    records: new Map(records.filter((record) => !skipped.has(keyOf(record))).map((record) => [keyOf(record), record])),
  });
  assert.deepEqual(dataOf(actual), dataOf(expected), `${situation}, the listing ended as if complete with other data.`);
}
