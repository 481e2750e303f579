import * as z from 'zod';
import { oauthToken } from '../kit/oauth-token.ts';
import { optional, pastedFlag, pastedOrigin, pastedSecret, pastedText, pastedUrl } from '../kit/pasted.ts';

const ADMIN_CONSOLE_SUFFIX = /-admin(?=\.(?:okta\.com|oktapreview\.com|okta-emea\.com|okta-gov\.com|okta\.mil)$)/;

// People also paste the server's issuer URL.
const serverId = pastedText
  .overwrite((text) => /\/oauth2\/([^/]+)/.exec(text)?.[1] ?? text)
  .regex(/^[\w-]+$/, 'must be the id of an authorization server, such as default');

export const configurationSchema = z.object({
  domain: pastedOrigin
    .overwrite((origin) => origin.replace(ADMIN_CONSOLE_SUFFIX, ''))
    .describe("The org's host or URL, such as acme.okta.com."),
  authorization_server: optional(serverId).describe('The id of the authorization server for the browser flow.'),
  auth_url: optional(pastedUrl).describe('Where the browser flow starts, if not on that server.'),
  token_url: optional(pastedUrl).describe("Where the browser flow's code is exchanged, if not on that server."),
  mfa_enabled: optional(pastedFlag).describe(
    'Publishes whether each user has a second factor, at one request for each user.',
  ),
});

export const credentialsSchema = z
  .object({
    api_token: optional(pastedSecret.overwrite((token) => token.replace(/^SSWS\s+/, ''))),
    oauth_token: optional(oauthToken),
  })
  .refine(({ api_token, oauth_token }) => api_token || oauth_token, {
    path: ['api_token'],
    error: 'give api_token or oauth_token',
  });

export type OktaConfiguration = z.output<typeof configurationSchema>;
export type OktaCredentials = z.output<typeof credentialsSchema>;
