import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { oauthRoutes } from '../../functions/admin/oauth-routes.ts';
import { createApiKey, registerFirstAdminKey } from '../../shared/access/api-keys.ts';
import { serve } from '../../shared/api/serve.ts';
import { findConnection } from '../../shared/connections/store.ts';
import { MINUTE } from '../../shared/time.ts';
import { ADMIN_KEY, memoryServices } from '../support/memory-services.ts';
import { CLIENT, PAP_REDIRECT_URI, REDIRECT_URI, startProvider, storeConnection } from './provider.ts';

let provider;
let services;
let configuration;

beforeAll(async () => {
  provider = await startProvider();
  configuration = { domain: provider.url };
});
afterAll(() => provider.close());
beforeEach(async () => {
  services = memoryServices();
  provider.grants.length = 0;
  await registerFirstAdminKey(services);
  await storeConnection(services, { configuration });
});

async function call(method, path, { query = {}, body, key = ADMIN_KEY } = {}) {
  const [, start, value] = /(.*\/)(.*)/.exec(path);
  const route = oauthRoutes.find((candidate) => candidate.method === method && candidate.path.startsWith(start));
  const params = { [/\{(\w+)\}/.exec(route.path)[1]]: value };
  const headers = key ? { 'x-api-key': key } : {};
  const request = { method, path, headers, params, query, body: Buffer.from(JSON.stringify(body ?? {})), traceId: 't' };
  const reply = await serve(services, route, request);
  return { status: reply.status, body: JSON.parse(reply.body) };
}

const authorize = (query, key) =>
  call('GET', '/api/pip/oauth/authorize/okta', { query: { connection_id: '1', ...query }, key });
const consent = async (query) => provider.visit((await authorize(query)).body.authorization_url);
const callback = (back, name = 'okta') =>
  call('POST', `/api/pip/oauth/callback/${name}`, { body: { connection_id: 1, ...back } });
const browserCallback = (query) => call('GET', '/pip/oauth/callback/okta', { query, key: null });
const refresh = () => call('POST', '/api/pip/oauth/refresh/1');
const grantTypes = () => provider.grants.map(({ type }) => type);

const AUTHORIZED = {
  success: true,
  provider: 'okta',
  connection_id: 1,
  user_info: { id: 'admin-1', email: 'admin@corp.example', name: 'Admin' },
  token_expires_at: expect.stringMatching(/^\d{4}-.*Z$/),
};
const INVALID_STATE = { status: 400, body: { code: 'invalid_state' } };

test('a flow with PKCE ends in a grant that is refreshed, each time with the rotated token', async () => {
  const { body } = await authorize();
  expect(body).toMatchObject({ provider: 'okta', connection_id: 1 });
  const asked = Object.fromEntries(new URL(body.authorization_url).searchParams);
  expect(asked).toMatchObject({ state: body.state, code_challenge_method: 'S256', redirect_uri: REDIRECT_URI });

  expect((await callback(await provider.visit(body.authorization_url))).body).toEqual(AUTHORIZED);
  for (let round = 0; round < 2; round++) {
    expect((await refresh()).body).toEqual({
      success: true,
      connection_id: 1,
      token_expires_at: AUTHORIZED.token_expires_at,
    });
  }
  expect(grantTypes()).toEqual(['authorization_code', 'refresh_token', 'refresh_token']);
});

test('a browser finishes the flow on the state alone, in the name of whoever began it', async () => {
  expect((await browserCallback(await consent())).body).toEqual(AUTHORIZED);
  const entries = (await services.auditTable.query('audit#default')).map(({ value }) => value);
  const actorOf = (action) => entries.find((entry) => entry.action === action).actor;
  expect(actorOf('oauth.callback')).toBe(actorOf('oauth.authorize'));
});

test("the caller's own redirect URI is used for the exchange too", async () => {
  expect((await callback(await consent({ redirect_uri: PAP_REDIRECT_URI }))).status).toBe(200);
});

test('no token, code or state is stored or logged in the clear', async () => {
  const back = await consent();
  await callback(back);
  await refresh();
  const rows = [services.table, services.auditTable].flatMap(({ partitions }) =>
    [...partitions.values()].map((rows) => [...rows]),
  );
  const stored = JSON.stringify([rows, services.log.lines]);
  const tokens = provider.grants.flatMap((grant) => [grant.access_token, grant.refresh_token]);
  for (const secret of [...tokens, back.code, back.state, CLIENT.client_secret]) expect(stored).not.toContain(secret);
});

test('a state works once, however many callers race, and a replay leaves the grant alive', async () => {
  const back = await consent();
  const replies = await Promise.all([callback(back), callback(back), browserCallback(back)]);
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 400, 400]);
  expect(await callback(back)).toMatchObject(INVALID_STATE);
  await refresh();
  expect(grantTypes()).toEqual(['authorization_code', 'refresh_token']);
});

test('a state is refused for another connection or provider, and is not spent by that', async () => {
  await storeConnection(services, { id: 2, configuration });
  const back = await consent();
  expect(await callback({ ...back, connection_id: 2 })).toMatchObject(INVALID_STATE);
  expect(await callback(back, 'auth0')).toMatchObject(INVALID_STATE);
  for (const state of [back.state.replace(/^1/, '2'), back.state.replace(/^1/, '9'), 'made-up']) {
    expect(await browserCallback({ ...back, state })).toMatchObject(INVALID_STATE);
  }
  expect((await callback(back)).status).toBe(200);
});

test.each([
  ['ten minutes', () => services.clock.advance(10 * MINUTE)],
  ['a change of credentials', () => storeConnection(services, { configuration })],
])('a state is dead after %s', async (_, event) => {
  const back = await consent();
  await event();
  expect(await callback(back)).toMatchObject(INVALID_STATE);
  expect(provider.grants).toEqual([]);
});

test("one flow's code is useless with another flow's state", async () => {
  const [first, second] = [await consent(), await consent()];
  const reply = await callback({ code: first.code, state: second.state });
  expect(reply).toMatchObject({ status: 400, body: { code: 'authorization_refused' } });
  expect((await findConnection(services, 1)).status).toBe('active');
});

test.each([
  ['access_denied', 'access (access_denied).'],
  ['Call this number', 'access.'],
])('a refusal with "%s" repeats only a plain error code', async (error, said) => {
  const { status, body } = await browserCallback({ state: (await authorize()).body.state, error });
  expect([status, body.detail]).toEqual([400, expect.stringContaining(said)]);
});

test('a dead grant sets the connection to error and says what to do, and authorizing again mends it', async () => {
  await callback(await consent());
  await provider.revokeGrants();
  const remedy = expect.stringContaining('/api/pip/oauth/authorize/okta?connection_id=1');
  expect(await refresh()).toMatchObject({ status: 409, body: { detail: remedy } });
  expect(await findConnection(services, 1)).toMatchObject({ status: 'error', statusDetail: remedy });

  await callback(await consent());
  expect((await findConnection(services, 1)).status).toBe('active');
  expect((await refresh()).status).toBe(200);
});

test("with no browser grant, a refresh renews the client's own token", async () => {
  expect((await refresh()).status).toBe(200);
  expect(grantTypes()).toEqual(['client_credentials']);
});

test("the routes need the write scope, the caller's own connection, its provider and OAuth credentials", async () => {
  const admin = { tenant: 'default', actor: 'test', scopes: ['admin'] };
  const { secret: key } = await createApiKey(services, admin, { tenant: 'default', name: 'reader', scopes: ['read'] });
  await storeConnection(services, { id: 2, configuration, tenant: 'other' });
  await storeConnection(services, { id: 3, configuration, credentials: { api_token: 'a-token' } });
  const replies = [
    await authorize({}, key),
    await authorize({ connection_id: '2' }),
    await callback({ connection_id: 2, code: 'c', state: 's' }),
    await call('POST', '/api/pip/oauth/refresh/2'),
    await call('GET', '/api/pip/oauth/authorize/auth0', { query: { connection_id: '1' } }),
    await authorize({ connection_id: '3' }),
    await authorize({ connection_id: 'one' }),
    await call('POST', '/api/pip/oauth/refresh/3'),
  ];
  expect(replies.map(({ status }) => status)).toEqual([403, 404, 404, 404, 422, 422, 422, 422]);
});
