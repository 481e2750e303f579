import { generateKeyPairSync } from 'node:crypto';
import { jwtVerify } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { createMemorySession } from '../../shared/oauth/memory-session.ts';
import { outboundClient } from '../../shared/outbound/service-client.ts';
import { MINUTE } from '../../shared/time.ts';
import { memoryServices } from '../support/memory-services.ts';

const SECRET = 'the-client_secret/1';
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
const pem = (key, type = 'pkcs8') => key.export({ type, format: 'pem' });

async function start(profile, reply = {}) {
  let issued = 0;
  const server = await startDoubleServer(({ path }) => ({
    json:
      path === '/token' ? { access_token: `token-${++issued}`, token_type: 'Bearer', expires_in: 3600, ...reply } : {},
  }));
  onTestFinished(server.close);
  const services = memoryServices();
  const http = outboundClient(services);
  const usual = {
    tokenUrl: `${server.url}/token`,
    clientId: 'my-app',
    clientSecret: SECRET,
    grant: { type: 'client_credentials' },
  };
  const session = createMemorySession({ profile: { ...usual, ...profile }, http, now: services.clock.now });
  return {
    server,
    session,
    clock: services.clock,
    header: async () => (await session.headers({ method: 'GET', url: new URL(server.url) })).authorization,
    callApi: () => http.json({ url: `${server.url}/api`, auth: session }),
    sent: (name) => new URLSearchParams(server.requests[0].body).get(name),
  };
}

test('a token is renewed ahead of its expiry, and serves until then if the token endpoint is down', async () => {
  const { server, clock, header } = await start();
  await header();
  clock.advance(54 * MINUTE);
  expect(await header()).toBe('Bearer token-1');
  clock.advance(2 * MINUTE);
  expect(await header()).toBe('Bearer token-2');

  server.inject({ times: Infinity, reply: { status: 503 } });
  clock.advance(56 * MINUTE);
  expect(await header()).toBe('Bearer token-2');
  clock.advance(4 * MINUTE);
  await expect(header()).rejects.toMatchObject({ kind: 'unavailable' });
});

test('many 401s cause one renewal, and a second 401 is final', async () => {
  const { server, callApi } = await start();
  server.inject({
    match: ({ headers }) => headers.authorization === 'Bearer token-1',
    times: Infinity,
    reply: { status: 401 },
  });
  await Promise.all(Array.from({ length: 10 }, callApi));
  expect(server.count('/token')).toBe(2);

  server.inject({ match: '/api', times: Infinity, reply: { status: 401 } });
  await expect(callApi()).rejects.toMatchObject({ kind: 'credentials' });
  expect(server.count('/token')).toBe(3);
});

test.each([
  ['no token_type', { token_type: undefined }],
  ['no expires_in', { expires_in: undefined }],
  ['numbers as text, and nulls', { expires_in: '3599', refresh_token: null, scope: null }],
  ['an ID token that is no JWT', { id_token: 'opaque' }],
])('a reply with %s is used, and kept', async (_, reply) => {
  const { header } = await start({}, reply);
  expect([await header(), await header()]).toEqual(['Bearer token-1', 'Bearer token-1']);
});

test('a server that ignores DPoP gets bearer tokens', async () => {
  const { session, server } = await start({ dpop: true });
  expect(await session.headers({ method: 'GET', url: new URL(server.url) })).toEqual({
    authorization: 'Bearer token-1',
  });
  expect(server.requests[0].headers.dpop).toBeDefined();
});

test('details hold no token', async () => {
  const { session } = await start(
    {},
    { instance_url: 'https://a.example', refresh_token: 'r', id_token: 'i', signature: 's' },
  );
  expect(await session.details()).toEqual({ instance_url: 'https://a.example' });
});

test('HTTP Basic leaves dashes and underscores as they are', async () => {
  const { server, header } = await start({ clientAuthentication: 'client_secret_basic' });
  await header();
  expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('my-app:the-client_secret%2F1')}`);
});

const refusal = (status, error) => ({
  status,
  json: { error, error_description: `${SECRET} ${encodeURIComponent(SECRET)}` },
});

test.each([
  ['credentials', refusal(400, 'invalid_client')],
  ['credentials', refusal(401, 'access_denied')],
  ['credentials', refusal(200, 'invalid_grant')],
  ['permission', refusal(400, 'invalid_scope')],
  ['configuration', refusal(400, 'unsupported_grant_type')],
  ['configuration', { status: 404, body: `<html>${SECRET}</html>` }],
  ['configuration', { status: 307, headers: { location: '/elsewhere' } }],
  ['malformed', 'html'],
  ['malformed', { json: { access_token: 'two\r\nlines' } }],
  ['rate_limited', { status: 429, headers: { 'retry-after': '30' } }],
  ['unavailable', { status: 502, body: '<html>Bad gateway</html>' }],
])('a failure of kind %s holds no secret (%#)', async (kind, reply) => {
  const { server, header } = await start();
  server.inject({ reply });
  await expect(header()).rejects.toMatchObject({ kind, message: expect.not.stringContaining('the-client_secret') });
  expect(server.count()).toBe(1);
});

test('a refresh token is spent only if it does not rotate', async () => {
  const grant = { type: 'refresh_token', refreshToken: 'given' };
  const rotating = await start({ grant });
  await expect(rotating.header()).rejects.toThrow(/was not tried: it may rotate/);
  expect(rotating.server.count()).toBe(0);

  const lasting = await start({ grant: { ...grant, reusable: true }, scopes: ['api'] });
  await lasting.header();
  expect([lasting.sent('refresh_token'), lasting.sent('scope')]).toEqual(['given', null]);
});

const ec = generateKeyPairSync('ec', { namedCurve: 'P-384' });

test.each([
  ['PKCS #8', pem(rsa.privateKey), rsa],
  ['PKCS #1 with Windows line ends', `\uFEFF${pem(rsa.privateKey, 'pkcs1').replaceAll('\n', '\r\n')}`, rsa],
  ['PEM on one line', pem(rsa.privateKey).replaceAll('\n', ' '), rsa],
  ['PEM with escaped line breaks', pem(rsa.privateKey).replaceAll('\n', '\\n'), rsa],
  ['an EC key', pem(ec.privateKey, 'sec1'), ec],
  ['a JWK set', JSON.stringify({ keys: [rsa.privateKey.export({ format: 'jwk' })] }), rsa],
])('the JWT bearer grant signs with %s', async (_, privateKey, { publicKey }) => {
  const grant = { type: 'jwt_bearer', subject: 'sync@corp.example', audience: 'https://login.example' };
  const { header, sent, clock } = await start({ grant, privateKey });
  clock.advance(60 * MINUTE);
  await header();
  const { payload } = await jwtVerify(sent('assertion'), publicKey, { currentDate: new Date(clock.now()) });
  expect(payload.exp).toBe(Math.floor((clock.now() + 3 * MINUTE) / 1000));
  expect(payload).toMatchObject({ iss: 'my-app', sub: grant.subject, aud: grant.audience });
});

test.each([pem(rsa.publicKey, 'spki'), '{"kty": "RSA", "d": ', undefined])(
  'an unusable key is named as such (%#)',
  async (privateKey) => {
    const { header } = await start({ clientAuthentication: 'private_key_jwt', privateKey });
    await expect(header()).rejects.toThrow(/private_key in the credentials cannot be read/);
  },
);

test('a refusal that repeats the Basic header does not pass it on', async () => {
  const { server, header } = await start({ clientAuthentication: 'client_secret_basic' });
  const pair = btoa(`my-app:${encodeURIComponent(SECRET)}`);
  server.inject({ reply: { status: 401, json: { error: 'invalid_client', error_description: `Got Basic ${pair}` } } });
  await expect(header()).rejects.toThrow('Got Basic [redacted]');
});
