import type { SourceContext } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import type { OktaConfiguration, OktaCredentials } from './settings.ts';

type Context = Pick<SourceContext<OktaConfiguration, OktaCredentials>, 'credentials' | 'oauth'>;

export const SERVICE_APP_REMEDY =
  "Okta's management API takes a client secret only from an integration out of its catalogue, and never a token " +
  'from a custom authorization server such as "default". Give an api_token instead, or create a service app ' +
  '(API Services) with a private_key for private_key_jwt, the scopes okta.users.read and okta.groups.read, ' +
  'and the Read-only Administrator role.';

export const ROLE_REMEDY = "Give the service app, or the API token's owner, the Read-only Administrator role.";

const SCOPE_BY_ROUTE = new Map([
  ['users', 'okta.users.read'],
  ['groups', 'okta.groups.read'],
  ['meta', 'okta.schemas.read'],
  ['logs', 'okta.logs.read'],
]);

async function remedyFor(status: number, { pathname }: URL, { credentials, oauth }: Context): Promise<string> {
  if (credentials.api_token || !oauth) {
    if (status === 403) return ROLE_REMEDY;
    return 'The API token is wrong, revoked, unused for 30 days, or tied to another network zone. Create a new one.';
  }
  if (!credentials.oauth_token?.private_key) return SERVICE_APP_REMEDY;
  if (status === 401) return 'Check that the service app is active and belongs to this org.';

  // Okta drops a scope that the app was not granted without a word, so this is the first sign of it.
  const needed = SCOPE_BY_ROUTE.get(pathname.split('/')[3] ?? '');
  const { scope } = await oauth.details();
  const isMissing = needed && scope !== undefined && !scope.split(' ').includes(needed);
  return isMissing ? `The token lacks the scope ${needed}. Grant it to the app under Okta API Scopes.` : ROLE_REMEDY;
}

/** Words a 401 or 403 of the management API by the kind of credentials. Other errors come back as they are. */
export async function explainRefusal(error: unknown, url: URL, context: Context): Promise<unknown> {
  if (!(error instanceof SourceError) || (error.status !== 401 && error.status !== 403)) return error;
  const { status } = error;
  const cause =
    status === 401
      ? 'Okta refused the credentials (HTTP 401).'
      : `The credentials lack permission to read ${url.pathname} in Okta (HTTP 403).`;
  return new SourceError(error.kind, `${cause} ${await remedyFor(status, url, context)}`, { status, cause: error });
}
