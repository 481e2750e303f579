import { randomBytes } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { findConnection } from '../../shared/connections/store.ts';
import { finishAuthorization, refreshNow, startAuthorization } from '../../shared/oauth/flows.ts';
import { createStoredSession } from '../../shared/oauth/stored-session.ts';
import { outboundClient } from '../../shared/outbound/service-client.ts';
import { HOUR, MINUTE } from '../../shared/time.ts';
import { eventually } from '../support/eventually.ts';
import { memoryServices } from '../support/memory-services.ts';
import { CLIENT, clientKey, startProvider, storeConnection } from './provider.ts';

let provider;
let services;
let link;

beforeAll(async () => {
  provider = await startProvider();
});
afterAll(() => provider.close());

async function authorize() {
  const { url } = await startAuthorization(services, link.connection, { actor: 'test' });
  await finishAuthorization(services, link.connection, await provider.visit(url));
}

async function connect(oauth_token, client) {
  const stored = await storeConnection(services, {
    configuration: { domain: provider.url },
    credentials: { oauth_token },
  });
  const profile = {
    tokenUrl: provider.tokenUrl,
    clientId: oauth_token.client_id,
    grant: { type: 'client_credentials' },
    authorization: { url: provider.url, scopes: [], servesSyncs: true },
    ...client,
  };
  link = { ...stored, profile, http: outboundClient(services) };
  await authorize();
  provider.grants.length = 0;
}

beforeEach(() => {
  services = memoryServices();
  return connect(CLIENT, { clientSecret: CLIENT.client_secret, clientAuthentication: 'client_secret_basic' });
});

/** It shares the stored items and nothing else, and its waiting does not move the clock. */
function anotherProcess(table = {}) {
  return { ...services, table: { ...services.table, ...table }, clock: { ...services.clock, sleep: () => delay(5) } };
}
const session = (changes, process = anotherProcess()) => createStoredSession(process, { ...link, ...changes });
const whoAmI = async (auth) => (await link.http.json({ url: provider.userInfoUrl, auth })).body.sub;
const grantTypes = () => provider.grants.map(({ type }) => type);

test('twenty processes with an expired token and a rotating refresh token cause one refresh', async () => {
  for (const round of [1, 2]) {
    services.clock.advance(2 * HOUR);
    const answers = await Promise.all(Array.from({ length: 20 }, () => whoAmI(session())));
    expect(answers).toEqual(Array(20).fill('admin-1'));
    expect(grantTypes()).toEqual(Array(round).fill('refresh_token'));
  }
  expect(provider.grants[0].refresh_token).not.toBe(provider.grants[1].refresh_token);
  const audited = await services.auditTable.query('audit#default');
  expect(audited.filter(({ value }) => value.action === 'oauth.token')).toHaveLength(2);
});

test('the refresh route and syncs share the one refresher', async () => {
  services.clock.advance(2 * HOUR);
  const callers = Array.from({ length: 10 }, () => [whoAmI(session()), refreshNow(anotherProcess(), link.connection)]);
  await Promise.all(callers.flat());
  expect(grantTypes()).toEqual(['refresh_token']);
});

test('a session takes up what another has rotated, rather than spend the old token', async () => {
  const early = session();
  await whoAmI(early);
  await refreshNow(services, link.connection);
  await early.renew({});
  expect(grantTypes()).toEqual(['refresh_token']);
  await early.renew({});
  expect(await whoAmI(early)).toBe('admin-1');
});

test('a token is not handed out until its rotated refresh token is stored', async () => {
  services.clock.advance(2 * HOUR);
  let failures = 0;
  async function put(key, value, options) {
    if (!value.lease && ++failures <= 3) throw new Error('The table is throttling.');
    return services.table.put(key, value, options);
  }
  await session({}, anotherProcess({ put })).details();
  expect(failures).toBe(4);
  await refreshNow(services, link.connection);
  expect(grantTypes()).toEqual(['refresh_token', 'refresh_token']);
});

/** A refresher that has the lease, and whose request leaves only on `release()`. */
async function stalledRefresher() {
  services.clock.advance(2 * HOUR);
  const { promise, resolve: release } = Promise.withResolvers();
  const send = vi.fn((...request) => promise.then(() => link.http.fetch(...request)));
  const headers = session({ http: { fetch: send } }).headers({ method: 'GET', url: new URL(provider.url) });
  await eventually(() => expect(send).toHaveBeenCalled());
  return { release, headers };
}

test('the lease of a refresher that died runs out', async () => {
  await stalledRefresher();
  const started = services.clock.now();
  expect(await whoAmI(session({}, { ...anotherProcess(), clock: services.clock }))).toBe('admin-1');
  expect(services.clock.now() - started).toBeGreaterThan(MINUTE / 2);
});

test('a new authorization wins over a refresh that is under way', async () => {
  const { release, headers } = await stalledRefresher();
  await authorize();
  release();
  expect(await headers).toEqual({ authorization: `Bearer ${provider.grants[0].access_token}` });
});

test("a dead grant is an error, and does not fall back to the client's own grant", async () => {
  await provider.revokeGrants();
  await expect(whoAmI(session())).rejects.toMatchObject({
    kind: 'grant',
    message: expect.stringMatching(/Authorize again/),
  });
  expect((await findConnection(services, 1)).status).toBe('error');
  expect(grantTypes()).toEqual([]);
});

test.each([
  ['key', () => ({ tokenKey: randomBytes(32).toString('base64') })],
  ['token URL', () => ({ profile: { ...link.profile, tokenUrl: `${provider.tokenUrl}?other` } })],
])('tokens stored under another %s count as absent, and are not overwritten', async (_, change) => {
  await session(change()).details();
  expect(await whoAmI(session())).toBe('admin-1');
  expect(grantTypes()).toEqual(['client_credentials']);
});

test("a browser grant that does not serve syncs is left alone, and the client's own token is shared", async () => {
  const profile = { ...link.profile, authorization: { url: provider.url, scopes: [] } };
  await session({ profile }).details();
  await session({ profile }).details();
  expect(grantTypes()).toEqual(['client_credentials']);
});

test('private_key_jwt and DPoP work across processes, with nonces at the token endpoint and at the API', async () => {
  const privateKey = JSON.stringify({ ...clientKey.privateKey.export({ format: 'jwk' }), kid: 'client-key' });
  const client = { privateKey, clientAuthentication: 'private_key_jwt', dpop: true };
  await connect({ client_id: 'service-app', private_key: privateKey }, client);
  expect(await whoAmI(session())).toBe('admin-1');
  services.clock.advance(2 * HOUR);
  expect(await whoAmI(session())).toBe('admin-1');
  expect(provider.grants).toMatchObject([{ type: 'refresh_token', token_type: 'DPoP' }]);
});
