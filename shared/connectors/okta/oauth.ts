import type { OAuthProfile } from '../../oauth/contract.ts';
import type { OAuthToken } from '../kit/oauth-token.ts';
import { SERVICE_APP_REMEDY } from './refusals.ts';
import type { OktaConfiguration, OktaCredentials } from './settings.ts';

const SYNC_SCOPES = ['okta.users.read', 'okta.groups.read', 'okta.schemas.read', 'okta.logs.read'];
const BROWSER_SCOPES = ['openid', 'profile', 'email', 'offline_access'];

function isManagementScope(scope: string): boolean {
  return scope.startsWith('okta.');
}

function browserFlow(configuration: OktaConfiguration, { scopes = [] }: OAuthToken): OAuthProfile['authorization'] {
  const { domain, authorization_server: server, auth_url, token_url } = configuration;
  const isOrgServer = server === undefined || server === 'org';
  const endpoints = isOrgServer ? `${domain}/oauth2/v1` : `${domain}/oauth2/${server}/v1`;
  const tokenUrl = token_url ?? `${endpoints}/token`;
  // The browser flow only identifies a person, and a custom server refuses the management scopes.
  const given = scopes.filter((scope) => !isManagementScope(scope));
  return {
    url: auth_url ?? `${endpoints}/authorize`,
    tokenUrl,
    scopes: given.length > 0 ? [...new Set(['openid', ...given])] : BROWSER_SCOPES,
    userInfoUrl: tokenUrl.endsWith('/v1/token') ? tokenUrl.replace(/token$/, 'userinfo') : undefined,
  };
}

function explainTokenRefusal(error: string, { private_key }: OAuthToken): string | undefined {
  if (error === 'invalid_scope' || error === 'consent_required') {
    const remedy = private_key ? `Grant the app ${SYNC_SCOPES.join(', ')} under Okta API Scopes.` : SERVICE_APP_REMEDY;
    return `Okta refused the scopes (${error}). ${remedy}`;
  }
  if (!['invalid_client', 'unauthorized_client', 'unsupported_grant_type', 'access_denied'].includes(error)) {
    return undefined;
  }
  if (private_key) {
    return `Okta refused the credentials (${error}). Check the client id, and that the app is an API Services app that has the public half of this key.`;
  }
  return `Okta refused the credentials (${error}). The client id or secret is wrong, or the app cannot use a secret here. ${SERVICE_APP_REMEDY}`;
}

/** Only the org's own authorization server issues tokens for the management API, so syncs always ask that one. */
export function oauthProfile(configuration: OktaConfiguration, credentials: OktaCredentials): OAuthProfile | undefined {
  const app = credentials.oauth_token;
  if (!app) return undefined;
  const scopes = app.scopes?.filter(isManagementScope) ?? [];
  const secretOrNone = app.client_secret ? 'client_secret_basic' : 'none';
  return {
    tokenUrl: `${configuration.domain}/oauth2/v1/token`,
    clientId: app.client_id,
    clientSecret: app.client_secret,
    privateKey: app.private_key,
    clientAuthentication: app.private_key ? 'private_key_jwt' : secretOrNone,
    grant: { type: 'client_credentials' },
    scopes: scopes.length > 0 ? scopes : SYNC_SCOPES,
    dpop: app.private_key !== undefined,
    authorization: browserFlow(configuration, app),
    explain: ({ error }) => explainTokenRefusal(error, app),
  };
}
