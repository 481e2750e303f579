import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { salesforceConnector } from '../../../shared/connectors/salesforce/connector.ts';
import { startOrg } from './fixture.ts';

const { publicKey, privateKey } = generateKeyPairSync('rsa', {
  modulusLength: 2048,
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
});

test('one token serves until the session ends, and then one more is fetched', async () => {
  const { double, open } = await startOrg();
  const source = open();
  await source.ping();
  await source.ping();
  double.tokens.expireSessions();
  await source.ping();
  expect(double.tokens.grants).toEqual(['client_credentials', 'client_credentials']);
});

test('client credentials on the login host are explained', async () => {
  const { double, open } = await startOrg();
  double.tokens.isLoginHost = true;
  await expect(open().ping()).rejects.toThrow(/My Domain/);
});

test("API calls go to the token reply's instance", async () => {
  const login = await startOrg();
  const instance = await startOrg();
  login.double.tokens.instanceUrl = instance.double.url;
  instance.double.inject({ reply: { json: { done: true, records: [] } } });
  await login.open().ping();
  expect([login.double.count('/services/data'), instance.double.count('/services/data')]).toEqual([0, 1]);
});

test('the JWT bearer flow signs in a pre-authorized user, and no other', async () => {
  const { double, open } = await startOrg();
  double.tokens.publicKey = publicKey;
  const ping = (username) =>
    open(
      {},
      { credentials: { oauth_token: { client_id: double.tokens.clientId, private_key: privateKey, username } } },
    ).ping();
  await ping(double.tokens.username);
  expect(double.tokens.grants).toEqual(['urn:ietf:params:oauth:grant-type:jwt-bearer']);
  await expect(ping('other@corp.example')).rejects.toThrow(/not pre-authorized/);
});

test.each([
  ['https://acme.my.salesforce.com', 'https://login.salesforce.com'],
  ['https://acme--uat.sandbox.my.salesforce.com', 'https://test.salesforce.com'],
  ['https://test.salesforce.com', 'https://test.salesforce.com'],
])('an assertion for %s is addressed to %s', (instance_url, audience) => {
  const oauth_token = { client_id: 'id', private_key: privateKey, username: 'user' };
  expect(salesforceConnector.oauth({ instance_url }, { oauth_token }).grant).toMatchObject({ audience });
});

test('a private key needs its username', () => {
  const { error } = salesforceConnector.credentials.safeParse({
    oauth_token: { client_id: 'id', private_key: privateKey },
  });
  expect(error.issues).toMatchObject([{ path: ['oauth_token', 'username'] }]);
});
