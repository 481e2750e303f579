import { decodeJwt } from 'jose';
import { isJsonObject } from '../json.ts';
import type { HttpClient } from '../outbound/contract.ts';
import { SECOND } from '../time.ts';
import { tokenHeaders } from './session.ts';
import type { Exchange } from './token-endpoint.ts';

export interface UserInfo {
  id: string | null;
  email: string | null;
  name: string | null;
}

/**
 * Who authorized, for display only, so the ID token is read without being verified. The grant is
 * already stored by now, and a provider that will not say leaves nulls rather than an error.
 */
export async function readUserInfo(http: HttpClient, { tokens, idToken }: Exchange, url?: string): Promise<UserInfo> {
  const auth = { headers: (request: { method: string; url: URL }) => tokenHeaders(tokens, request) };
  const answers = await Promise.allSettled([
    url && http.json({ url, auth, timeoutMs: 5 * SECOND, retries: 0 }).then((response) => response.body),
    Promise.try(() => idToken && decodeJwt(idToken)),
  ]);
  const claimSets = answers
    .map((answer): unknown => answer.status === 'fulfilled' && answer.value)
    .filter(isJsonObject);
  function first(...names: string[]): string | null {
    const values = claimSets.flatMap((claims) => names.map((name) => claims[name]));
    return values.find((value): value is string => typeof value === 'string' && value !== '') ?? null;
  }
  return {
    id: first('user_id', 'oid', 'sub', 'id'),
    email: first('email', 'mail', 'userPrincipalName'),
    name: first('name', 'displayName', 'display_name'),
  };
}
