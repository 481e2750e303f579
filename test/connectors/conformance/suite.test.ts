// The suite is worth only what it catches. Each connector here has one classic fault.
import { expect, test } from 'vitest';
import * as z from 'zod';
import { startRestDouble } from '../../../local/doubles/rest/api.ts';
import { conformanceCases, ODD_IDS, SourceError } from '../../../shared/connectors/index.ts';
import { restConnector } from '../../../shared/connectors/rest/connector.ts';

async function start(content) {
  const api = await startRestDouble();
  const users = { paged: ['a', 'b', 'c', 'd', 'e', 'f', 'g'], empty: [], 'odd-ids': ODD_IDS }[content];
  for (const id of users) api.put('users', { id });
  return {
    configuration: { endpoint: `${api.url}/v1`, collections: { users: { path: '/users', record_path: 'data' } } },
    credentials: { api_key: api.apiKey },
    wrongCredentials: { api_key: 'not-the-key' },
    interrupt: () => api.inject({ reply: 'reset', times: Infinity }),
    ids: { users },
    close: api.close,
  };
}

const withSource = (change) => ({
  open(context) {
    const source = restConnector.open(context);
    return { ...source, ...change(source, context) };
  },
});

const withListError = (handle) =>
  withSource((source, context) => ({
    async *readAll(cursor) {
      try {
        yield* source.readAll(cursor);
      } catch (error) {
        handle(error, context);
      }
    },
  }));

const withPages = (change) =>
  withSource((source) => ({
    async *readAll(cursor) {
      for await (const page of source.readAll(cursor)) yield change(page, cursor);
    },
  }));

const withJson = (change) => ({
  open: (context) =>
    restConnector.open({ ...context, http: { ...context.http, json: (request) => change(context.http, request) } }),
});

const swallowing = withListError(() => {});

const FAULTS = [
  ['ends its listing at an error', swallowing, /a 5xx/, /ended as if complete/],
  ['ends its listing at a rate limit', swallowing, /long 429/, /ended as if complete/],
  ['ends its listing at a 401', swallowing, /credentials that expire/, /ended as if complete/],
  [
    'reads an empty object as an empty list',
    withJson(async (http, request) => {
      const response = await http.json(request);
      return { ...response, body: { data: [], ...response.body } };
    }),
    /empty object/,
    /ended as if complete/,
  ],
  ['never retries', withJson((http, request) => http.json({ ...request, retries: 0 })), /short 429/, /rate limiting/],
  [
    'puts its key in a cause',
    withListError((error, { credentials }) => {
      throw new SourceError(error.kind, 'Failed.', { cause: credentials });
    }),
    /secrets/,
    /holds a secret/,
  ],
  [
    'throws plain errors',
    withListError(() => {
      throw new Error('Failed.');
    }),
    /HTML/,
    /must be a SourceError/,
  ],
  [
    'loses a record when it resumes',
    withPages((page, cursor) => (cursor ? { ...page, records: page.records.slice(1) } : page)),
    /resumes/,
    /Resumed after page 1/,
  ],
  ['drops a record', withPages((page) => ({ ...page, records: page.records.slice(1) })), /lists every/, /ids of users/],
  [
    'reads ids as numbers',
    withPages((page) => ({ records: page.records.map((one) => ({ ...one, id: String(Number(one.id) || one.id) })) })),
    /odd ids/,
    /ids of users/,
  ],
  [
    'calls a record missing when the source fails',
    withSource((source) => ({ readRecord: (ref) => source.readRecord(ref).catch(() => undefined) })),
    /a 5xx/,
    /should have failed/,
  ],
  ['keeps unknown keys', { credentials: z.looseObject({ api_key: z.string() }) }, /template/, /unknown keys/],
];

const caseOf = (fault, pattern, options) =>
  conformanceCases({ connector: { ...restConnector, ...fault }, start, ...options }).find(({ name }) =>
    pattern.test(name),
  );

test.each(FAULTS)('fails a connector that %s', async (_, fault, pattern, complaint) => {
  await expect(caseOf(fault, pattern).run()).rejects.toThrow(complaint);
});

test("uses the fixture's own faults for a connector that opens its own sockets", async () => {
  for (const pattern of [/wrong credentials/, /broken connection/]) {
    await caseOf({}, pattern, { http: false }).run();
    await expect(caseOf(swallowing, pattern, { http: false }).run()).rejects.toThrow(
      /should have failed|as if complete/,
    );
  }
});
