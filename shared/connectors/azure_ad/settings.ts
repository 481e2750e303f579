import * as z from 'zod';
import type { OAuthProfile } from '../../oauth/contract.ts';
import { oauthToken } from '../kit/oauth-token.ts';
import { optional, pastedBaseUrl, pastedSecret, pastedText } from '../kit/pasted.ts';

const GLOBAL_GRAPH = 'https://graph.microsoft.com';
const GLOBAL_LOGIN = 'https://login.microsoftonline.com';
const NATIONAL_LOGINS: Record<string, string> = {
  'https://graph.microsoft.us': 'https://login.microsoftonline.us',
  'https://dod-graph.microsoft.us': 'https://login.microsoftonline.us',
  'https://microsoftgraph.chinacloudapi.cn': 'https://login.chinacloudapi.cn',
};
const BROWSER_SCOPES = ['openid', 'profile', 'email', 'offline_access', 'User.Read'];

const WRONG_TENANT = 'Entra ID knows no such tenant. Check tenant_id, and graph_url for a national cloud.';
const WRONG_SCOPE = "The scope is not valid. Leave scopes out, or give the cloud's Graph URL followed by /.default.";
const NO_CONSENT =
  'No administrator has consented to the app in this tenant. Grant admin consent for its API permissions.';
const ADVICE_BY_CODE: Record<string, string> = {
  90002: WRONG_TENANT,
  900023: WRONG_TENANT,
  700016:
    'The tenant has no app with this client id. Check client_id, and that tenant_id is where the app is registered.',
  7000215: "The client secret is wrong. Put the secret's value in the credentials, not its id.",
  7000222: 'The client secret has expired. Make a new one in the app registration and put it in the credentials.',
  70011: WRONG_SCOPE,
  500011: WRONG_SCOPE,
  1002012: WRONG_SCOPE,
  65001: NO_CONSENT,
  7000229: NO_CONSENT,
};

export const configurationSchema = z.object({
  tenant_id: pastedText
    .overwrite((text) => text.replace(/^\{(.*)\}$/, '$1'))
    .regex(/^[a-z\d][\w.-]*$/i, 'must be the directory (tenant) id, or a domain of the tenant'),
  graph_url: optional(pastedBaseUrl.overwrite((url) => url.replace(/\/(v1\.0|beta)$/, ''))),
  auth_url: optional(pastedBaseUrl),
  token_url: optional(pastedBaseUrl),
});
export const credentialsSchema = z.object({ oauth_token: oauthToken.extend({ client_secret: pastedSecret }) });

export type Configuration = z.output<typeof configurationSchema>;
export type Credentials = z.output<typeof credentialsSchema>;

export function graphUrl(configuration: Configuration): string {
  return configuration.graph_url ?? GLOBAL_GRAPH;
}

/** People paste the endpoint itself, its sibling, the tenant's authority or just the sign-in host. */
function endpoint(pasted: string, tenant: string, name: 'authorize' | 'token'): string {
  const url = pasted.replace(/%7Btenant[_-]?(id)?%7D/i, tenant);
  if (/\/(authorize|token)$/.test(url)) return url.replace(/\w+$/, name);
  if (name === 'authorize' && /\/auth(orization)?$/.test(url)) return url;
  const authority = url.replace(/(\/oauth2)?\/v2\.0$/, '');
  const namesTenant = authority.toLowerCase().endsWith(`/${tenant.toLowerCase()}`);
  return `${authority}${namesTenant ? '' : `/${tenant}`}/oauth2/v2.0/${name}`;
}

export function oauthProfile(configuration: Configuration, { oauth_token: token }: Credentials): OAuthProfile {
  const { tenant_id: tenant, auth_url: authUrl, token_url: tokenUrl } = configuration;
  const graph = graphUrl(configuration);
  const login = NATIONAL_LOGINS[graph] ?? GLOBAL_LOGIN;
  const given = token.scopes ?? [];
  const isDefaultScope = (scope: string): boolean => scope.endsWith('.default');
  return {
    tokenUrl: endpoint(tokenUrl ?? authUrl ?? login, tenant, 'token'),
    clientId: token.client_id,
    clientSecret: token.client_secret,
    grant: { type: 'client_credentials' },
    // An app's own token cannot ask for single permissions: it carries whatever was consented to.
    scopes: [given.find(isDefaultScope) ?? `${graph}/.default`],
    authorization: {
      url: endpoint(authUrl ?? tokenUrl ?? login, tenant, 'authorize'),
      scopes: [...new Set([...BROWSER_SCOPES, ...given.filter((scope) => !isDefaultScope(scope))])],
      userInfoUrl: `${graph}/v1.0/me`,
    },
    explain: ({ description = '' }) => ADVICE_BY_CODE[/AADSTS(\d+)/.exec(description)?.[1] ?? ''],
  };
}
