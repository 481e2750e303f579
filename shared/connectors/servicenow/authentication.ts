import type { OAuthProfile } from '../../oauth/contract.ts';
import type { Authorizer } from '../../outbound/contract.ts';
import type { SourceContext } from '../contract.ts';
import { basicAuthorizer, staticAuthorizer } from '../kit/authorizers.ts';
import type { Configuration, Credentials } from './configuration.ts';

export function oauthProfile(configuration: Configuration, credentials: Credentials): OAuthProfile | undefined {
  const token = credentials.oauth_token;
  if (!token) return undefined;
  return {
    tokenUrl: configuration.token_url ?? `${configuration.instance_url}/oauth_token.do`,
    clientId: token.client_id,
    clientSecret: token.client_secret,
    grant: token.refresh_token
      ? { type: 'refresh_token', refreshToken: token.refresh_token }
      : { type: 'client_credentials' },
    scopes: token.scopes,
    authorization: {
      url: configuration.auth_url ?? `${configuration.instance_url}/oauth_auth.do`,
      scopes: token.scopes ?? ['useraccount'],
      servesSyncs: true,
    },
    // ServiceNow gives one and the same refusal for a wrong secret and for a grant that is switched off.
    explain: () =>
      token.refresh_token
        ? undefined
        : 'The credentials were refused. Check the client id and secret. Client credentials also need the ' +
          'property glide.oauth.inbound.client.credential.grant_type.enabled and an application user.',
  };
}

export function authorizerFor({ oauth, credentials }: SourceContext<Configuration, Credentials>): Authorizer {
  if (oauth) return oauth;
  if (credentials.api_key) return staticAuthorizer({ 'x-sn-apikey': credentials.api_key });
  return basicAuthorizer(credentials.username ?? '', credentials.password ?? '');
}
