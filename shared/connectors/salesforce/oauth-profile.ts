import type { OAuthProfile } from '../../oauth/contract.ts';
import type { Configuration, Credentials } from './configuration.ts';

const SANDBOX_HOST = /^test\.salesforce\.com$|\.(sandbox|scratch)\.my\.salesforce\.com$|--.*\.salesforce\.com$/;

const ADVICE: [RegExp, string][] = [
  [
    /not supported on this domain/i,
    'Client credentials work only on the My Domain host. Set instance_url to https://<org>.my.salesforce.com.',
  ],
  [
    /no client credentials user/i,
    'The app has no run-as user. Enable its client credentials flow and choose one, or authorize in a browser.',
  ],
  [
    /hasn't approved this consumer/i,
    "The user is not pre-authorized. Add one of the user's permission sets to the app.",
  ],
  [/audience/i, 'The audience is wrong. Set audience to https://test.salesforce.com for a sandbox.'],
];

export function oauthProfile(configuration: Configuration, { oauth_token: token }: Credentials): OAuthProfile {
  const origin = configuration.instance_url;
  return {
    tokenUrl: configuration.token_url ?? `${origin}/services/oauth2/token`,
    clientId: token.client_id,
    clientSecret: token.client_secret,
    privateKey: token.private_key,
    clientAuthentication: token.client_secret ? 'client_secret_post' : 'none',
    // No `scopes`: the app's settings decide them, and the token endpoint refuses the parameter.
    grant: grantFor(configuration, token),
    authorization: {
      url: configuration.auth_url ?? `${origin}/services/oauth2/authorize`,
      scopes: token.scopes ?? ['api', 'refresh_token'],
      userInfoUrl: `${origin}/services/oauth2/userinfo`,
      servesSyncs: true,
    },
    explain: ({ description = '' }) => ADVICE.find(([words]) => words.test(description))?.[1],
  };
}

function grantFor(configuration: Configuration, token: Credentials['oauth_token']): OAuthProfile['grant'] {
  if (token.private_key && token.username) {
    const login = SANDBOX_HOST.test(new URL(configuration.instance_url).hostname) ? 'test' : 'login';
    const audience = configuration.audience ?? `https://${login}.salesforce.com`;
    return { type: 'jwt_bearer', subject: token.username, audience };
  }
  if (token.refresh_token || !token.client_secret) return { type: 'refresh_token', refreshToken: token.refresh_token };
  return { type: 'client_credentials' };
}
