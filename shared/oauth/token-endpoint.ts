import type { JWK } from 'jose';
import * as oauth from 'oauth4webapi';
import * as z from 'zod';
import { SourceError } from '../connectors/source-error.ts';
import type { HttpClient } from '../outbound/contract.ts';
import { HOUR, MINUTE, SECOND } from '../time.ts';
import type { OAuthProfile } from './contract.ts';
import { refusalError } from './refusal.ts';
import { generateProofKey, importSigningKey, signGrantAssertion, signProof } from './signing.ts';

/** For a whole exchange, a nonce round included. */
export const EXCHANGE_TIMEOUT = 20 * SECOND;
/** For a reply without `expires_in`. A token that dies sooner is renewed on its first 401. */
const ASSUMED_LIFETIME = HOUR;
const RENEWAL_MARGIN = 5 * MINUTE;

export interface TokenClient {
  profile: OAuthProfile;
  http: HttpClient;
  /** Unix milliseconds. */
  now(): number;
}

export interface Tokens {
  accessToken: string;
  refreshToken?: string;
  /** The private key that a DPoP token is bound to. */
  proofKey?: JWK;
  renewAt: number;
  expiresAt: number;
  details: Record<string, string>;
}

export interface Exchange {
  tokens: Tokens;
  idToken?: string;
}

// The library's own reading of a reply is too strict for real vendors, who leave out `token_type`,
// send numbers as text, or add an ID token that nobody asked for.
const replySchema = z.looseObject({
  access_token: z.string().regex(/^[ -~]+$/),
  token_type: z.string().optional().catch(undefined),
  refresh_token: z.string().min(1).optional().catch(undefined),
  id_token: z.string().optional().catch(undefined),
  expires_in: z.coerce.number().positive().max(1e10).optional().catch(undefined),
});

/** The library would also escape `-`, `_` and `.`, which many servers never unescape. */
function basicPair({ clientId, clientSecret = '' }: OAuthProfile): string {
  return btoa(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`);
}

async function clientAuthentication(profile: OAuthProfile): Promise<oauth.ClientAuth> {
  const { clientSecret, clientAuthentication: method } = profile;
  if (method === 'private_key_jwt') return oauth.PrivateKeyJwt(await importSigningKey(profile.privateKey));
  if (method === 'none' || !clientSecret) return oauth.None();
  if (method !== 'client_secret_basic') return oauth.ClientSecretPost(clientSecret);
  return (_server, _client, _body, headers) => headers.set('authorization', `Basic ${basicPair(profile)}`);
}

async function readJson(response: Response): Promise<unknown> {
  const text = await response.text();
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function post(
  { profile, http }: TokenClient,
  grantType: string,
  parameters: Record<string, string>,
  proofKey?: JWK,
): Promise<{ response: Response; body: unknown }> {
  const url = new URL(profile.tokenUrl);
  // The library addresses a client assertion to `issuer`; vendors expect the token URL there.
  const server = { issuer: profile.tokenUrl, token_endpoint: profile.tokenUrl };
  const authentication = await clientAuthentication(profile);
  const signal = AbortSignal.timeout(EXCHANGE_TIMEOUT);

  async function send(nonce?: string): Promise<{ response: Response; body: unknown }> {
    const response = await oauth.genericTokenEndpointRequest(
      server,
      { client_id: profile.clientId },
      authentication,
      grantType,
      parameters,
      {
        signal,
        headers: proofKey && { dpop: await signProof(proofKey, { method: 'POST', url, nonce }) },
        [oauth.customFetch]: http.fetch,
        // The egress guard decides where plain HTTP is allowed.
        [oauth.allowInsecureRequests]: true,
      },
    );
    return { response, body: await readJson(response) };
  }

  try {
    const first = await send();
    const nonce = first.response.headers.get('dpop-nonce');
    const wantsNonce = z.object({ error: z.literal('use_dpop_nonce') }).safeParse(first.body).success;
    return proofKey && nonce && wantsNonce ? await send(nonce) : first;
  } catch (error) {
    if (!signal.aborted) throw error;
    throw new SourceError('timeout', `The token endpoint at ${url.host} timed out. Check the token URL.`);
  }
}

function textDetails(reply: Record<string, unknown>): Record<string, string> {
  const details: Record<string, string> = {};
  for (const [name, value] of Object.entries(reply)) {
    if (typeof value === 'string' && !/token|secret|signature/i.test(name)) details[name] = value;
  }
  return details;
}

/** One grant at the token endpoint. Never repeated here: a code or a refresh token may work only once. */
export async function exchange(
  client: TokenClient,
  grantType: string,
  parameters: Record<string, string>,
  previous?: Tokens,
): Promise<Exchange> {
  const { profile } = client;
  const proofKey = profile.dpop ? (previous?.proofKey ?? (await generateProofKey())) : undefined;
  const now = client.now();
  const { response, body } = await post(client, grantType, parameters, proofKey);
  const reply = response.ok ? replySchema.safeParse(body).data : undefined;
  if (!reply) {
    const { refresh_token, code, code_verifier } = parameters;
    const secrets = [basicPair(profile), profile.clientSecret, refresh_token, code, code_verifier];
    throw refusalError({ profile, grantType, response, body, secrets, now });
  }
  const lifetime = reply.expires_in ? reply.expires_in * SECOND : ASSUMED_LIFETIME;
  const tokens = {
    accessToken: reply.access_token,
    refreshToken: reply.refresh_token ?? parameters.refresh_token,
    proofKey: reply.token_type?.toLowerCase() === 'dpop' ? proofKey : undefined,
    renewAt: now + lifetime - Math.min(RENEWAL_MARGIN, lifetime / 2),
    expiresAt: now + lifetime,
    details: { ...previous?.details, ...textDetails(reply) },
  };
  return { tokens, idToken: reply.id_token };
}

/** New tokens by the profile's grant. */
export async function obtainTokens(client: TokenClient, previous?: Tokens): Promise<Tokens> {
  const { grant, scopes, clientId, privateKey } = client.profile;
  switch (grant.type) {
    case 'client_credentials': {
      const parameters = { ...(scopes?.length ? { scope: scopes.join(' ') } : {}), ...grant.parameters };
      return (await exchange(client, grant.type, parameters, previous)).tokens;
    }
    case 'jwt_bearer': {
      const claims = { iss: clientId, sub: grant.subject, aud: grant.audience };
      const assertion = await signGrantAssertion(privateKey, claims, client.now());
      return (await exchange(client, 'urn:ietf:params:oauth:grant-type:jwt-bearer', { assertion }, previous)).tokens;
    }
    case 'refresh_token': {
      const refreshToken = previous?.refreshToken ?? grant.refreshToken;
      if (!refreshToken) throw new SourceError('grant', 'The connection has no refresh token.');
      return (await exchange(client, grant.type, { refresh_token: refreshToken }, previous)).tokens;
    }
  }
}
