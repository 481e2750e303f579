import { SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { authenticate } from '../../shared/access/authenticate.ts';
import { verifyOidcToken } from '../../shared/access/oidc.ts';
import { MINUTE } from '../../shared/time.ts';
import { memoryServices } from '../support/memory-services.ts';
import { AUDIENCE, CLIENT, clientKey, issuerKey, startProvider } from './provider.ts';

let provider;
let services;

const trusting = (issuer, settings) =>
  memoryServices({ oidc: { issuer, audience: AUDIENCE, tenantClaim: 'tenant' }, ...settings });

beforeAll(async () => {
  provider = await startProvider();
  services = trusting(`${provider.url}/`);
});
afterAll(() => provider.close());

function claims(changes) {
  return {
    iss: provider.url,
    aud: AUDIENCE,
    sub: 'u1',
    tenant: 'acme',
    scope: 'read',
    exp: Date.now() / 1000 + 600,
    ...changes,
  };
}
const sign = (changes, key = issuerKey.privateKey, alg = 'RS256') =>
  new SignJWT(claims(changes)).setProtectedHeader({ alg }).sign(key);

test("the issuer's own access token names a caller, and its keys are fetched once", async () => {
  const body = new URLSearchParams({
    ...CLIENT,
    grant_type: 'client_credentials',
    resource: AUDIENCE,
    scope: 'data write',
  });
  const token = (await (await fetch(provider.tokenUrl, { method: 'POST', body })).json()).access_token;
  const fresh = trusting(provider.url);
  provider.paths.length = 0;
  for (let round = 0; round < 3; round++) {
    const caller = await authenticate(fresh, { headers: { authorization: `Bearer ${token}` } });
    expect(caller).toEqual({ tenant: 'acme', actor: 'oidc:pipwell-app', scopes: ['data', 'write'] });
  }
  expect(provider.paths).toEqual(['/.well-known/openid-configuration', '/jwks']);
});

test.each([
  [{ scope: undefined, scp: ['openid', 'admin'] }, ['admin']],
  [{ scope: undefined, scp: 'read write' }, ['read', 'write']],
  [{ scope: 'administrator read:users' }, []],
])('the claims %j give the scopes %j', async (changes, scopes) => {
  expect((await verifyOidcToken(services, await sign(changes))).scopes).toEqual(scopes);
});

test.each([
  ['no tenant', () => sign({ tenant: undefined })],
  ['a tenant that is no id', () => sign({ tenant: 'acme#2' })],
  ['a list of tenants', () => sign({ tenant: ['acme'] })],
  ['another audience', () => sign({ aud: 'https://other.example' })],
  ['another issuer', () => sign({ iss: `${provider.url}/other` })],
  ['no expiry', () => sign({ exp: undefined })],
  ['a past expiry', () => sign({ exp: Date.now() / 1000 - 600 })],
  ['a key binding', () => sign({ cnf: { jkt: 'thumbprint' } })],
  ["a stranger's signature", () => sign({}, clientKey.privateKey)],
  ['a shared-secret signature', () => sign({}, Buffer.alloc(32), 'HS256')],
  ['no signature', () => new UnsecuredJWT(claims()).encode()],
  ['no structure', () => 'a.b.c'],
])('a token with %s names nobody', async (_, token) => {
  expect(await verifyOidcToken(services, await token())).toBeUndefined();
});

test('no token is accepted where no issuer is set', async () => {
  expect(await verifyOidcToken(memoryServices(), await sign())).toBeUndefined();
});

test('the egress guard applies to the issuer', async () => {
  const guarded = trusting(provider.url, { egress: { allowList: [], allowLoopback: false } });
  await expect(verifyOidcToken(guarded, await sign())).rejects.toMatchObject({ status: 503 });
});

test('an issuer that is down gives a 503, is spared for a moment, and is then tried again', async () => {
  const issuer = await startDoubleServer(({ url }) => ({
    json: { issuer: url.origin, jwks_uri: `${provider.url}/jwks` },
  }));
  onTestFinished(issuer.close);
  issuer.inject({ reply: { status: 404 } });
  const own = trusting(issuer.url);
  const token = await sign({ iss: issuer.url });
  for (let round = 0; round < 2; round++)
    await expect(verifyOidcToken(own, token)).rejects.toMatchObject({ status: 503 });
  own.clock.advance(MINUTE);
  expect(await verifyOidcToken(own, token)).toMatchObject({ tenant: 'acme' });
});
