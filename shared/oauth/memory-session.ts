import { SourceError } from '../connectors/source-error.ts';
import type { OAuthProfile, OAuthSession } from './contract.ts';
import { createSession } from './session.ts';
import { obtainTokens, type TokenClient, type Tokens } from './token-endpoint.ts';

function refuseUnlessRepeatable({ grant }: OAuthProfile): void {
  if (grant.type !== 'refresh_token') return;
  if (!grant.refreshToken) {
    throw new SourceError(
      'grant',
      'These credentials work only once a person has authorized them. Create the connection, authorize it, then check its health.',
    );
  }
  if (!grant.reusable) {
    throw new SourceError(
      'grant',
      'The refresh token was not tried: it may rotate, and a test stores nothing, so its replacement would be lost. Create the connection, then check its health.',
    );
  }
}

/** A session that stores nothing. It never spends a refresh token that may rotate. */
export function createMemorySession(client: TokenClient): OAuthSession {
  async function replace(stale?: Tokens): Promise<Tokens> {
    refuseUnlessRepeatable(client.profile);
    return obtainTokens(client, stale);
  }
  return createSession({ read: async () => undefined, replace }, client.now);
}
