import { API_ROOT } from '../api/route.ts';
import { recordAudit } from '../audit/audit-log.ts';
import type { Connection } from '../connections/connection.ts';
import { setConnectionStatus } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { HttpClient } from '../outbound/contract.ts';
import type { Services } from '../platform/ports.ts';
import type { OAuthProfile, OAuthSession } from './contract.ts';
import { createSession, type TokenSupply } from './session.ts';
import { obtainTokens, type Tokens } from './token-endpoint.ts';
import { readTokens, replaceTokens, slotFor } from './token-store.ts';

/** A stored connection with what it takes to get and keep its tokens. */
export interface OAuthConnection {
  connection: Connection;
  profile: OAuthProfile;
  http: HttpClient;
  tokenKey: string;
}

/** The profile under which a grant from the browser flow is exchanged, kept and renewed. */
export function browserProfile(profile: OAuthProfile): OAuthProfile {
  const tokenUrl = profile.authorization?.tokenUrl ?? profile.tokenUrl;
  return {
    ...profile,
    tokenUrl,
    grant: profile.grant.type === 'refresh_token' ? profile.grant : { type: 'refresh_token' },
  };
}

function howToAuthorize({ connection, profile }: OAuthConnection): string {
  if (!profile.authorization) return "Authorize again: put a new refresh_token in the connection's credentials.";
  return `Authorize again: open the URL that GET ${API_ROOT}/oauth/authorize/${connection.provider}?connection_id=${connection.id} gives.`;
}

/** The stored tokens of the profile's grant. */
export function storedSupply(services: Services, link: OAuthConnection): TokenSupply {
  const { connection, profile, http, tokenKey } = link;
  const slot = slotFor(connection.id, tokenKey, profile);
  const act = { tenant: connection.tenant, action: 'oauth.token', connectionId: connection.id };
  const details = { grant: profile.grant.type };

  async function replace(stale?: Tokens): Promise<Tokens> {
    let isRefresher = false;
    try {
      const tokens = await replaceTokens(services, slot, stale, (stored) => {
        isRefresher = true;
        return obtainTokens({ profile, http, now: () => services.clock.now() }, stored);
      });
      if (isRefresher) await recordAudit(services, { ...act, details });
      return tokens;
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      if (isRefresher)
        await recordAudit(services, { ...act, outcome: 'failed', details: { ...details, cause: error.kind } });
      if (error.kind !== 'grant') throw error;
      const message = `${error.message} ${howToAuthorize(link)}`;
      if (isRefresher) await setConnectionStatus(services, connection.id, 'error', message);
      throw new SourceError('grant', message);
    }
  }
  return { read: () => readTokens(services, slot), replace };
}

/** The session that a connection's syncs and lookups use. Its tokens are shared by every process. */
export function createStoredSession(services: Services, link: OAuthConnection): OAuthSession {
  const { profile } = link;
  const browser = storedSupply(services, { ...link, profile: browserProfile(profile) });

  // A dead grant stays dead: going back to the client's own grant would sync with another account's view.
  async function supply(): Promise<TokenSupply> {
    const usesBrowserGrant =
      profile.grant.type === 'refresh_token' ||
      (profile.authorization?.servesSyncs && (await browser.read())?.refreshToken);
    return usesBrowserGrant ? browser : storedSupply(services, link);
  }
  return createSession(
    { read: async () => (await supply()).read(), replace: async (stale) => (await supply()).replace(stale) },
    () => services.clock.now(),
  );
}
