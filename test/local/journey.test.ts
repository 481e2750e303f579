// Takes every function through its usual work, which is what gives the check of their roles something to check.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { FUNCTION_NAMES } from '../../shared/platform/names.ts';
import { eventually } from '../support/eventually.ts';
import { startStack } from '../support/stack.ts';

let okta;
let bridge;
let stack;
let connection;
let root;

async function ok(method, path, body, options) {
  const reply = await stack.call(method, path, body, options);
  expect(reply.status, `${method} ${path}: ${reply.text}`).toBeLessThan(300);
  return reply.body;
}

beforeAll(async () => {
  okta = await startOktaDouble({ generate: { users: 300 } });
  bridge = await startDoubleServer(() => ({ json: { status: 'ok' } }));
  stack = await startStack();
});
afterAll(() => Promise.all([stack?.stop(), okta.close(), bridge.close()]));

test('a connection is synced and announced', async () => {
  await ok('PUT', '/settings/policy-bridge', { url: bridge.url, token: 'bridge-token' });
  connection = await stack.connect(okta.connection);
  root = `/connections/${connection.id}`;
  await ok('PUT', `${root}/mappings`, { mappings: { 'user.clearance_level': 'profile.clearance' } });
  okta.org.createUser({ id: 'leaver' });
  expect(await stack.sync(connection.id)).toMatchObject({ status: 'success' });
  await eventually(() => expect(bridge.count((request) => request.method === 'POST')).toBeGreaterThan(0));
});

test('engines and people can read it', async () => {
  const [entry] = (await ok('GET', `${root}/policy-bridge-config`)).entries;
  expect((await ok('GET', entry.url, undefined, { headers: entry.config.headers })).users).toHaveProperty('leaver');
  await ok('POST', '/opa/status', { labels: { id: 'engine-1' } });
  const record = `${root}/records/users/leaver`;
  for (const path of ['bundle.tar.gz', 'policy-bridge-status', 'sync-status', 'sync-runs', 'health', 'schema']) {
    await ok('GET', `${root}/${path}`);
  }
  for (const path of [record, `${record}?live=true`, `${record}/history`, '/sync/scheduler-stats', '/audit-log']) {
    await ok('GET', path);
  }
});

test('a webhook removes a leaver', async () => {
  const body = okta.org.hookBody(okta.org.deactivateUser('leaver'));
  await ok('POST', connection.webhook_url, body, { key: connection.webhook_secret });
  await eventually(async () =>
    expect(await ok('GET', `${root}/webhook-events`)).toMatchObject([{ status: 'processed' }]),
  );
  expect((await stack.data(connection.id)).users).not.toHaveProperty('leaver');
  await stack.tick();
});

test('its fields are discovered and classified', async () => {
  await ok('POST', `${root}/discover`);
  await eventually(() => ok('PUT', `${root}/watched-tables`, { tables: ['users'] }));
  await ok('POST', `${root}/discover`);
  await eventually(() => expect(stack.awsCalls.map(({ caller }) => caller)).toContain('classification-worker'));
  expect((await ok('POST', '/search-metadata', { query: 'department' })).results).not.toEqual([]);
});

test('deleting it removes its objects', async () => {
  await ok('DELETE', root);
  const isRemoval = ({ caller, operation }) => caller === 'sync-worker' && operation === 'DeleteObject';
  await eventually(() => expect(stack.awsCalls.some(isRemoval)).toBe(true));
});

test('every function has called AWS, and none has failed', () => {
  expect(new Set(stack.awsCalls.map(({ caller }) => caller))).toEqual(new Set(FUNCTION_NAMES));
  expect(stack.invocations.filter(({ error }) => error)).toEqual([]);
  expect(stack.logLines.filter((line) => line.includes('"level":"ERROR"'))).toEqual([]);
});
