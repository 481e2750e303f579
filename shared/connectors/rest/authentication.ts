import type { OAuthProfile } from '../../oauth/contract.ts';
import type { Authorizer } from '../../outbound/contract.ts';
import type { SourceContext } from '../contract.ts';
import { basicAuthorizer, staticAuthorizer } from '../kit/authorizers.ts';
import { SourceError } from '../source-error.ts';
import type { Configuration, Credentials } from './configuration.ts';

export function oauthProfile(configuration: Configuration, { oauth_token }: Credentials): OAuthProfile | undefined {
  const { token_url, auth_url, token_parameters, client_authentication = 'client_secret_post' } = configuration;
  if (!oauth_token || !token_url) return undefined;
  const { client_id, client_secret, private_key, scopes, refresh_token } = oauth_token;
  const secretAuthentication = client_secret ? client_authentication : 'none';
  return {
    tokenUrl: token_url,
    clientId: client_id,
    clientSecret: client_secret,
    privateKey: private_key,
    clientAuthentication: private_key ? 'private_key_jwt' : secretAuthentication,
    grant:
      refresh_token || auth_url
        ? { type: 'refresh_token', refreshToken: refresh_token }
        : { type: 'client_credentials', parameters: token_parameters },
    scopes,
    authorization: auth_url ? { url: auth_url, scopes: scopes ?? [], parameters: token_parameters } : undefined,
  };
}

/** Undefined for an API that needs no credentials. */
export function authorizerFor(context: SourceContext<Configuration, Credentials>): Authorizer | undefined {
  const { api_key, username, password = '', oauth_token } = context.credentials;
  if (oauth_token && !context.oauth) {
    throw new SourceError('configuration', 'OAuth credentials need a token_url. Add it to the configuration.');
  }
  if (username) return basicAuthorizer(username, password);
  if (!api_key) return context.oauth;
  const { api_key_header, api_key_prefix = api_key_header ? undefined : 'Bearer' } = context.configuration;
  const value = api_key_prefix ? `${api_key_prefix} ${api_key}` : api_key;
  return staticAuthorizer({ [api_key_header ?? 'authorization']: value });
}
