import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { oktaConnector } from '../../../shared/connectors/okta/connector.ts';
import { collect } from '../../support/source.ts';
import { setUp } from './set-up.ts';

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const withKey = { client_id: 'app', private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
const withSecret = {
  client_id: 'app',
  client_secret: 'app-secret',
  scopes: 'openid profile okta.users.read okta.groups.read',
};

function connect(oauth_token, app, options = {}) {
  const apps = [{ clientId: 'app', publicKey, clientSecret: 'app-secret', ...app }];
  return setUp({ generate: { users: 5 }, pageSize: 2, apps, credentials: { oauth_token }, ...options });
}

test.each([
  [true, 'DPoP'],
  [false, 'Bearer'],
])('a service app reads the org when DPoP is %s, and renews a revoked token', async (requiresDpop, scheme) => {
  const { okta, source } = await connect(withKey, { requiresDpop });
  expect((await collect(source.readAll())).ids.users).toHaveLength(5);
  expect(okta.requests.at(-1).headers.authorization.split(' ')[0]).toBe(scheme);
  okta.tokens.revokeAll();
  expect((await collect(source.readAll())).ids.users).toHaveLength(5);
});

test("a secret is tried at the org's token endpoint, whatever server the browser flow uses", async () => {
  const configuration = { authorization_server: 'default' };
  const { okta, source } = await connect(withSecret, { isFromCatalogue: true }, { configuration });
  await source.ping();
  expect(okta.requests[0].path).toBe('/oauth2/v1/token');
});

test.each([
  ['a secret that is not from the catalogue', withSecret, {}, /api_token.*service app.*private_key_jwt/],
  ['an unknown key', withKey, { publicKey: undefined }, /public half of this key/],
  ['a scope that was dropped', withKey, { grantedScopes: ['okta.users.read'] }, /lacks the scope okta.groups.read/],
  ['no granted scope', withKey, { grantedScopes: [] }, /Okta API Scopes/],
])('%s has its own remedy', async (_, credentials, app, remedy) => {
  const { source } = await connect(credentials, app);
  await expect(source.ping()).rejects.toThrow(remedy);
});

test('a token for a secret that the management API refuses says what to set up instead', async () => {
  const { okta, source } = await connect(withSecret, {});
  okta.inject({ match: '/oauth2', times: 9, reply: { json: { access_token: 'foreign', token_type: 'Bearer' } } });
  await expect(source.ping()).rejects.toThrow(/HTTP 401.*custom authorization server.*service app/);
});

test.each([
  [{}, 'https://acme.okta.com/oauth2/v1'],
  [{ authorization_server: 'default' }, 'https://acme.okta.com/oauth2/default/v1'],
  [{ auth_url: 'https://id.example/v1/authorize', token_url: 'https://id.example/v1/token' }, 'https://id.example/v1'],
])('with %o the browser flow runs at %s', (settings, endpoints) => {
  const profile = oktaConnector.oauth(
    oktaConnector.configuration.parse({ domain: 'acme.okta.com', ...settings }),
    oktaConnector.credentials.parse({ oauth_token: withSecret }),
  );
  expect(profile).toMatchObject({
    tokenUrl: 'https://acme.okta.com/oauth2/v1/token',
    scopes: ['okta.users.read', 'okta.groups.read'],
    authorization: { url: `${endpoints}/authorize`, tokenUrl: `${endpoints}/token`, scopes: ['openid', 'profile'] },
  });
});
