import * as z from 'zod';
import type { OAuthProfile } from '../../oauth/contract.ts';
import { oauthToken } from '../kit/oauth-token.ts';
import { optional, pastedFlag, pastedOrigin, pastedSecret, pastedText } from '../kit/pasted.ts';

export const configurationSchema = z.object({
  domain: pastedOrigin,
  audience: optional(pastedText.overwrite((audience) => audience.replace(/\/api\/v2$/, '$&/'))),
  organizations: optional(pastedFlag),
  group_roles: optional(pastedFlag),
});
export const credentialsSchema = z.object({ oauth_token: oauthToken.extend({ client_secret: pastedSecret }) });

export type Configuration = z.output<typeof configurationSchema>;
export type Credentials = z.output<typeof credentialsSchema>;

/** Auth0 answers `access_denied` to nearly everything, so the description decides. */
const ADVICE: [RegExp, string][] = [
  [
    /service not (enabled|found)/i,
    "The tenant has no such API. Check domain; with a custom domain, set audience to the tenant's own https://<tenant>.auth0.com/api/v2/.",
  ],
  [/unknown host/i, 'Auth0 knows no such tenant. Check domain.'],
  [
    /not authorized to access|client-grant/i,
    "The application has no permission for the Management API. Authorize it on the API's page in the Auth0 dashboard.",
  ],
  [/grant type/i, 'The application may not use this grant. Use a machine-to-machine application, or enable the grant.'],
  [
    /^unauthorized$/i,
    'The credentials were refused. Check client_id and client_secret, and that domain is their tenant.',
  ],
];

export function oauthProfile({ domain, audience }: Configuration, { oauth_token: token }: Credentials): OAuthProfile {
  return {
    tokenUrl: `${domain}/oauth/token`,
    clientId: token.client_id,
    clientSecret: token.client_secret,
    // With no scope named, the token carries all that the application was granted.
    grant: { type: 'client_credentials', parameters: { audience: audience ?? `${domain}/api/v2/` } },
    authorization: {
      url: `${domain}/authorize`,
      scopes: ['openid', 'profile', 'email', 'offline_access'],
      userInfoUrl: `${domain}/userinfo`,
    },
    explain: ({ description = '' }) => ADVICE.find(([pattern]) => pattern.test(description))?.[1],
  };
}
