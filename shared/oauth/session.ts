import { SourceError } from '../connectors/source-error.ts';
import type { OAuthSession } from './contract.ts';
import { signProof } from './signing.ts';
import type { Tokens } from './token-endpoint.ts';

/** Where a session's tokens come from. */
export interface TokenSupply {
  /** The tokens that are already there, however old. */
  read(): Promise<Tokens | undefined>;
  /** Tokens newer than `stale`. */
  replace(stale?: Tokens): Promise<Tokens>;
}

function authorization(tokens: Tokens): string {
  return `${tokens.proofKey ? 'DPoP' : 'Bearer'} ${tokens.accessToken}`;
}

/** The headers that present an access token on one request. */
export async function tokenHeaders(
  tokens: Tokens,
  request: { method: string; url: URL; nonce?: string },
): Promise<Record<string, string>> {
  const headers = { authorization: authorization(tokens) };
  if (!tokens.proofKey) return headers;
  return { ...headers, dpop: await signProof(tokens.proofKey, { ...request, accessToken: tokens.accessToken }) };
}

/** Renews ahead of expiry and after a 401. Concurrent requests share one renewal. */
export function createSession(supply: TokenSupply, now: () => number): OAuthSession {
  let held: Tokens | undefined;
  let pending: Promise<Tokens> | undefined;
  let nonce: string | undefined;

  function hold(load: () => Promise<Tokens>): Promise<Tokens> {
    pending ??= load()
      .then((tokens) => {
        held = tokens;
        return tokens;
      })
      .finally(() => {
        pending = undefined;
      });
    return pending;
  }

  async function loadFresh(): Promise<Tokens> {
    const known = (await supply.read()) ?? held;
    if (known && now() < known.renewAt) return known;
    try {
      return await supply.replace(known);
    } catch (error) {
      // Renewing early is what lets a short outage of the token endpoint pass unnoticed.
      if (known && now() < known.expiresAt && error instanceof SourceError && error.isPassing) return known;
      throw error;
    }
  }

  async function current(): Promise<Tokens> {
    return pending ?? (held && now() < held.renewAt ? held : hold(loadFresh));
  }

  return {
    headers: async (request) => tokenHeaders(await current(), { ...request, nonce }),
    details: async () => (await current()).details,
    async renew(refused, reply) {
      // The token is fine: the API only wants its own nonce in the proof.
      if (reply?.get('www-authenticate')?.includes('use_dpop_nonce')) {
        nonce = reply.get('dpop-nonce') ?? undefined;
        return nonce !== undefined;
      }
      const isReplaced = held && refused.authorization && refused.authorization !== authorization(held);
      if (!isReplaced) await hold(() => supply.replace(held));
      return true;
    },
  };
}
