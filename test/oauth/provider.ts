// A real OpenID provider on loopback, at the paths of an Okta org, and a browser that consents to everything.
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { connectionKey } from '../../shared/connections/store.ts';

export const CLIENT = { client_id: 'pipwell-app', client_secret: 'a secret+with/odd:signs_0123456789' };
export const REDIRECT_URI = 'http://127.0.0.1:8000/pip/oauth/callback/okta';
export const PAP_REDIRECT_URI = 'http://127.0.0.1:8001/back';
export const AUDIENCE = 'https://pipwell.example';
export const issuerKey = generateKeyPairSync('rsa', { modulusLength: 2048 });
export const clientKey = generateKeyPairSync('rsa', { modulusLength: 2048 });

const SCOPES = ['data', 'read', 'write', 'admin'];
const LIFETIMES = ['AccessToken', 'ClientCredentials', 'Grant', 'IdToken', 'Interaction', 'RefreshToken', 'Session'];

function configuration() {
  const flows = {
    redirect_uris: [REDIRECT_URI, PAP_REDIRECT_URI],
    grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
  };
  const jwks = { keys: [{ ...clientKey.publicKey.export({ format: 'jwk' }), kid: 'client-key' }] };
  return {
    clients: [
      { ...CLIENT, ...flows },
      { client_id: 'service-app', token_endpoint_auth_method: 'private_key_jwt', jwks, ...flows },
    ],
    jwks: { keys: [issuerKey.privateKey.export({ format: 'jwk' })] },
    cookies: { keys: ['a cookie key'] },
    routes: { authorization: '/oauth2/v1/authorize', token: '/oauth2/v1/token', userinfo: '/oauth2/v1/userinfo' },
    ttl: Object.fromEntries(LIFETIMES.map((name) => [name, 3600])),
    pkce: { required: () => true },
    claims: { email: ['email'], profile: ['name'] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: 'admin@corp.example', name: 'Admin' }) }),
    enabledJWA: { dPoPSigningAlgValues: ['RS256'] },
    issueRefreshToken: () => true,
    rotateRefreshToken: true,
    extraTokenClaims: () => ({ tenant: 'acme' }),
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      dPoP: { enabled: true, nonceSecret: randomBytes(32), requireNonce: () => true },
      resourceIndicators: {
        defaultResource: () => undefined,
        getResourceServerInfo: (_, audience) => ({ audience, scope: SCOPES.join(' '), accessTokenFormat: 'jwt' }),
      },
    },
  };
}

export async function startProvider() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const provider = new Provider(url, configuration());
  const grants = [];
  const paths = [];
  const grantIds = [];
  provider.on('grant.success', ({ oidc, body }) => grants.push({ type: oidc.params.grant_type, ...body }));

  async function consent(request, response) {
    const { params } = await provider.interactionDetails(request, response);
    const grant = new provider.Grant({ accountId: 'admin-1', clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    grantIds.push(await grant.save());
    const result = { login: { accountId: 'admin-1' }, consent: { grantId: grantIds.at(-1) } };
    await provider.interactionFinished(request, response, result);
  }
  const serve = provider.callback();
  server.on('request', (request, response) => {
    paths.push(request.url);
    return request.url.startsWith('/interaction/') ? consent(request, response) : serve(request, response);
  });

  return {
    url,
    tokenUrl: `${url}/oauth2/v1/token`,
    userInfoUrl: `${url}/oauth2/v1/userinfo`,
    /** Each token reply so far, with its grant's `type`. */
    grants,
    paths,
    revokeGrants: () => Promise.all(grantIds.map((id) => provider.Grant.adapter.destroy(id))),
    /** Follows an authorization URL, and gives the query that comes back. */
    async visit(authorizationUrl) {
      const cookies = new Map();
      let next = new URL(authorizationUrl);
      while (next.origin === url) {
        const reply = await fetch(next, { redirect: 'manual', headers: { cookie: [...cookies.values()].join('; ') } });
        if (!reply.headers.has('location')) throw new Error(await reply.text());
        for (const cookie of reply.headers.getSetCookie()) cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
        next = new URL(reply.headers.get('location'), url);
      }
      return Object.fromEntries(next.searchParams);
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

/** Stores an Okta connection, with its credentials and a key for its tokens. */
export async function storeConnection(services, { credentials = { oauth_token: CLIENT }, ...fields } = {}) {
  const tokenKey = randomBytes(32).toString('base64');
  const sourceSecret = await services.secrets.create('source', { credentials, tokenKey });
  const connection = { id: 1, tenant: 'default', provider: 'okta', status: 'active', sourceSecret, ...fields };
  await services.table.put(connectionKey(connection.id), connection);
  return { connection, tokenKey };
}
