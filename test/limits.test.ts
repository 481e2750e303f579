import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterEach, expect, it, vi } from 'vitest';
import { oktaConnector } from '../shared/connectors/okta/connector.ts';
import { LIMITS } from '../shared/limits.ts';
import { progressKey } from '../shared/sync/progress.ts';
import { runMessage } from './support/memory-api.ts';
import { oktaWorld } from './support/okta-world.ts';

const text = (length: number) => 'x'.repeat(length);
const list = (length: number, item) => Array.from({ length }, (_, index) => item(index));
const keyed = (length: number, value) => Object.fromEntries(list(length, (index) => [`field_${index}`, value]));
const nested = (depth: number) => JSON.parse(`${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`);
const padded = (body, bytes: number) => JSON.stringify(body).padEnd(bytes);
const change = (world, body) => world.call('PUT', '', body);
const map = (world, mappings) => world.call('PUT', '/mappings', { mappings });
const hook = ({ api, connection }, body) =>
  api.call('POST', connection.webhook_url, body, { key: connection.webhook_secret });

afterEach(() => vi.restoreAllMocks());

it('states every limit in the docs', () => {
  const page = readFileSync(new URL('../docs/limits.md', import.meta.url), 'utf8');
  const spellings = (value) => [value.toLocaleString('en'), `${value / 1024} KiB`, `${value / 1024 ** 2} MiB`];
  const isStated = ([name, value]) =>
    spellings(value).some((spelt) => new RegExp(`\\| ${spelt}\\b.*\`${name}\``).test(page));
  expect(Object.entries(LIMITS).filter((limit) => !isStated(limit))).toEqual([]);
});

it.each([
  ['bytes in a body', LIMITS.requestBodyBytes, 'body_too_large', (world, size) => change(world, padded({}, size))],
  ['levels in a body', LIMITS.jsonDepth, 'body_too_deep', (world, size) => change(world, nested(size))],
  [
    'bytes in a webhook',
    LIMITS.webhookBodyBytes,
    'body_too_large',
    (world, size) => hook(world, padded(world.org.hookBody(), size)),
  ],
  [
    'events in a webhook',
    LIMITS.eventsPerWebhook,
    'too_many_events',
    (world, size) => hook(world, { data: { events: list(size, () => ({})) } }),
  ],
  ['rules for a collection', 500, 'invalid_request', (world, size) => map(world, keyed(size, 'id'))],
  ['characters in a target', 200, 'invalid_request', (world, size) => map(world, { [text(size)]: 'id' })],
  ['characters in a source path', 500, 'invalid_request', (world, size) => map(world, { field: text(size) })],
  [
    'samples in a preview',
    100,
    'invalid_request',
    (world, size) => world.call('POST', `/mappings/preview?limit=${size}`, { mappings: {} }),
  ],
  ['items on a page', 1000, 'invalid_request', (world, size) => world.call('GET', `/sync-runs?limit=${size}`)],
  [
    'characters in a search',
    500,
    'invalid_request',
    ({ api }, size) => api.call('POST', '/search-metadata', { query: text(size) }),
  ],
  [
    'results of a search',
    1000,
    'invalid_request',
    ({ api }, limit) => api.call('POST', '/search-metadata', { query: 'email', limit }),
  ],
  [
    'watched tables',
    LIMITS.watchedTables,
    'invalid_request',
    (world, size) => world.call('PUT', '/watched-tables', { tables: list(size, () => 'users') }),
  ],
  [
    'extra topics',
    10,
    'invalid_request',
    ({ api, okta }, size) =>
      api.call('PUT', '/settings/policy-bridge', { url: okta.url, extra_topics: list(size, String) }),
  ],
])('takes as many %s as stated, and refuses one more', async (_what, limit, code, send) => {
  const world = await oktaWorld();
  expect((await send(world, limit)).status).toBe(200);
  const { status, body } = await send(world, limit + 1);
  expect([status, body.code]).toEqual([code === 'invalid_request' ? 422 : 413, code]);
  expect(body.detail).toContain(String(limit));
});

it.each([
  ['mappings', LIMITS.mappingBytes, (world, size) => map(world, { field: { source: 'id', default: text(size) } })],
  [
    'configuration',
    LIMITS.configurationBytes,
    (world, size) =>
      change(world, { configuration: { domain: world.okta.url, ...keyed(8, text(Math.floor(size / 8))) } }),
  ],
  [
    'credentials',
    LIMITS.credentialsBytes,
    (world, size) =>
      change(world, {
        credentials: {
          oauth_token: {
            client_id: 'app',
            client_secret: 'secret',
            scopes: list(Math.floor(size / 101), (index) => String(index).padEnd(98, 'x')),
          },
        },
      }),
  ],
])('refuses %s above the stated size', async (what, limit, send) => {
  const world = await oktaWorld();
  expect((await send(world, limit - 1000)).status).toBe(200);
  expect(await send(world, limit + 1000)).toMatchObject({ status: 413, body: { code: `${what}_too_large` } });
});

it('skips a record that is too large or has too long an id, and syncs the rest', async () => {
  const world = await oktaWorld();
  world.org.createUser({ id: 'large', profile: { title: text(LIMITS.recordBytes) } });
  for (const extra of [0, 1]) world.org.createUser({ id: text(LIMITS.recordIdLength + extra) });
  const { status, added, skipped, warnings } = await world.sync();
  expect([status, added, skipped]).toEqual(['success', 6, 2]);
  for (const limit of [LIMITS.recordBytes, LIMITS.recordIdLength]) expect(warnings.join()).toContain(String(limit));
});

it('stops an expression that costs too much, and leaves its value out', async () => {
  const world = await oktaWorld({
    fill: (org) => org.createUser({ id: 'ana', profile: { codes: list(200, Number) } }),
  });
  const codes = 'source.profile.codes';
  await map(world, { costly: { expression: `${codes}.all(a, ${codes}.all(b, ${codes}.all(c, c >= 0)))` } });
  expect((await world.sync()).warnings.join()).toContain(`${LIMITS.expressionSteps} steps`);
  expect((await world.data()).users.ana.attributes).not.toHaveProperty('costly');
});

it('fails a run on a reply that unpacks to too much', async () => {
  const world = await oktaWorld();
  const body = gzipSync(Buffer.alloc(LIMITS.sourceReplyBytes + 1, ' '), { level: 1 });
  world.okta.inject({
    match: '/api/v1/groups',
    times: Infinity,
    reply: { headers: { 'content-encoding': 'gzip' }, body },
  });
  expect(await world.sync()).toMatchObject({
    status: 'failed',
    error: expect.stringContaining(`${LIMITS.sourceReplyBytes} bytes`),
  });
});

it('fails a run that has too many pages', async () => {
  const world = await oktaWorld();
  const { table } = world.api.services;
  const { run_id } = (await world.call('POST', '/trigger-sync')).body;
  const message = world.api.services.queues.messages.pop();
  await runMessage(world.api.services, message, 0);
  const { key, value } = await table.get(progressKey(world.id, run_id));
  await table.put(key, { ...value, staged: { ...value.staged, pages: LIMITS.pagesPerRun } });
  await world.api.drain();
  expect((await world.call('GET', `/sync-runs/${run_id}`)).body.error).toContain(
    `more than ${LIMITS.pagesPerRun} pages`,
  );
});

it('refuses to catalogue too many fields', async () => {
  const world = await oktaWorld();
  const fields = list(LIMITS.catalogueFields + 1, (index) => ({ name: `field_${index}`, type: 'string' }));
  vi.spyOn(oktaConnector, 'open').mockReturnValue({ describe: async () => ({ tables: [{ name: 'wide', fields }] }) });
  expect(await world.call('POST', '/discover')).toMatchObject({ status: 413, body: { code: 'schema_too_large' } });
});

it('redirects to a document that is too large for a reply', async () => {
  const title = text(LIMITS.inlineReplyBytes / 20);
  const world = await oktaWorld({ fill: (org) => list(21, () => org.createUser({ profile: { title } })) });
  const { redirected, body } = await world.call('GET', '/data-snapshot');
  expect([redirected, body.data.metadata.user_count]).toEqual([true, 21]);
});
