import { calculatePKCECodeChallenge, generateRandomCodeVerifier } from 'oauth4webapi';
import { invalid, Problem } from '../api/problem.ts';
import type { Connection, SourceSecret } from '../connections/connection.ts';
import { setConnectionStatus } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import { outboundClient } from '../outbound/service-client.ts';
import type { Services } from '../platform/ports.ts';
import { loadDefinition } from '../sources/definition.ts';
import { invalidState, issueState, spendState } from './state.ts';
import { browserProfile, type OAuthConnection, storedSupply } from './stored-session.ts';
import { exchange } from './token-endpoint.ts';
import { type Slot, slotFor, writeTokens } from './token-store.ts';
import { readUserInfo, type UserInfo } from './user-info.ts';

export const BROWSER_CALLBACK_ROOT = '/pip/oauth/callback';

export interface Authorized {
  userInfo: UserInfo;
  expiresAt: number;
  /** Who started the flow. */
  actor: string;
}

/** Undefined for a connection that does not use OAuth. */
async function loadOAuth(services: Services, connection: Connection): Promise<OAuthConnection | undefined> {
  const [{ connector, configuration }, { credentials, tokenKey }] = await Promise.all([
    loadDefinition(services, connection),
    services.secrets.read<SourceSecret>(connection.sourceSecret),
  ]);
  const profile = connector.oauth?.(configuration, connector.credentials.parse(credentials));
  return profile && { connection, profile, tokenKey, http: outboundClient(services) };
}

function browserSlot({ connection, tokenKey, profile }: OAuthConnection): Slot {
  return slotFor(connection.id, tokenKey, browserProfile(profile));
}

function notOAuth(): Problem {
  return invalid({
    path: 'connection_id',
    message: 'this connection does not use OAuth; give it credentials.oauth_token',
  });
}

/** A provider's refusal is the caller's to mend. An outage stays an outage. */
function asProblem(error: unknown, status: number, code: string): unknown {
  return error instanceof SourceError && !error.isPassing ? new Problem(status, code, error.message) : error;
}

async function clearError(services: Services, connection: Connection): Promise<void> {
  if (connection.status === 'error') await setConnectionStatus(services, connection.id, 'active');
}

/** The URL at which a person grants access. */
export async function startAuthorization(
  services: Services,
  connection: Connection,
  start: { actor: string; redirectUri?: string },
): Promise<{ url: string; state: string }> {
  const link = await loadOAuth(services, connection);
  if (!link) throw notOAuth();
  const { authorization, clientId } = link.profile;
  if (!authorization) {
    throw invalid({ path: 'connection_id', message: 'this connection gets its tokens without a browser flow' });
  }
  const verifier = generateRandomCodeVerifier();
  const redirectUri =
    start.redirectUri ?? `${services.settings.publicUrl}${BROWSER_CALLBACK_ROOT}/${connection.provider}`;
  const state = await issueState(services, connection.id, browserSlot(link), {
    verifier,
    redirectUri,
    actor: start.actor,
  });
  const parameters = {
    ...authorization.parameters,
    response_type: 'code',
    client_id: clientId,
    redirect_uri: redirectUri,
    scope: authorization.scopes.join(' '),
    state,
    code_challenge: await calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  };
  const url = new URL(authorization.url);
  for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
  return { url: url.href, state };
}

/** Spends the state, exchanges the code and stores the grant. Without a code, `error` is the provider's reason. */
export async function finishAuthorization(
  services: Services,
  connection: Connection,
  { state, code, error }: { state: string; code?: string; error?: string },
): Promise<Authorized> {
  const link = await loadOAuth(services, connection);
  if (!link) throw invalidState();
  const slot = browserSlot(link);
  const { verifier, redirectUri, actor } = await spendState(services, slot, state);
  const startAgain = 'Start the authorization again.';
  if (!code) {
    // Anyone can write the link that carries it, so only a plain error code is repeated.
    const reason = error && /^\w{1,60}$/.test(error) ? ` (${error})` : '';
    throw new Problem(400, 'authorization_refused', `The provider did not grant access${reason}. ${startAgain}`);
  }

  const client = { profile: browserProfile(link.profile), http: link.http, now: () => services.clock.now() };
  const parameters = { code, code_verifier: verifier, redirect_uri: redirectUri };
  const granted = await exchange(client, 'authorization_code', parameters).catch((failure: unknown) => {
    if (failure instanceof SourceError) failure.message += ` ${startAgain}`;
    throw asProblem(failure, 400, 'authorization_refused');
  });
  await writeTokens(services, slot, granted.tokens);
  await clearError(services, connection);
  const userInfo = await readUserInfo(link.http, granted, link.profile.authorization?.userInfoUrl);
  return { userInfo, expiresAt: granted.tokens.expiresAt, actor };
}

/** Renews the grant that a person gave, or else the connection's own. Gives the new expiry. */
export async function refreshNow(services: Services, connection: Connection): Promise<number> {
  const link = await loadOAuth(services, connection);
  if (!link) throw notOAuth();
  const browser = storedSupply(services, { ...link, profile: browserProfile(link.profile) });
  const granted = await browser.read();
  const usesBrowserGrant = granted?.refreshToken || link.profile.grant.type === 'refresh_token';
  const supply = usesBrowserGrant ? browser : storedSupply(services, link);
  try {
    return (await supply.replace(usesBrowserGrant ? granted : await supply.read())).expiresAt;
  } catch (error) {
    throw asProblem(error, 409, 'refresh_refused');
  }
}
