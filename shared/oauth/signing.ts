import { createHash, createPrivateKey, type KeyObject, randomUUID } from 'node:crypto';
import { exportJWK, generateKeyPair, importPKCS8, type JWK, SignJWT } from 'jose';
import { SourceError } from '../connectors/source-error.ts';
import { MINUTE } from '../time.ts';

export interface SigningKey {
  key: Awaited<ReturnType<typeof importPKCS8>>;
  alg: string;
  kid?: string;
}

const CURVE_ALGORITHMS: Record<string, string> = { prime256v1: 'ES256', secp384r1: 'ES384', secp521r1: 'ES512' };
const SHORTEST_RSA_KEY = 2048;
const ASSERTION_LIFETIME = 3 * MINUTE;

function parseKey(text: string): { key: KeyObject; jwk?: JWK } {
  if (text.startsWith('{')) {
    const parsed = JSON.parse(text);
    const jwk = parsed.keys?.[0] ?? parsed;
    return { key: createPrivateKey({ key: jwk, format: 'jwk' }), jwk };
  }
  // A PEM that went through a form or a variable has often lost its line breaks, or has them as `\n`.
  const [, label, body = ''] = /-----BEGIN ([A-Z ]*PRIVATE KEY)-----([^-]+)-----END/.exec(text) ?? [];
  const base64 = body.replace(/\\[rn]|\s/g, '');
  return { key: createPrivateKey(`-----BEGIN ${label}-----\n${base64}\n-----END ${label}-----\n`) };
}

function usualAlgorithm({ asymmetricKeyDetails: details }: KeyObject): string | undefined {
  if (details?.namedCurve) return CURVE_ALGORITHMS[details.namedCurve];
  return (details?.modulusLength ?? 0) >= SHORTEST_RSA_KEY ? 'RS256' : undefined;
}

/** Reads a private key from PEM or JWK text. */
export async function importSigningKey(text = ''): Promise<SigningKey> {
  try {
    const { key, jwk } = parseKey(text.trim());
    const alg = jwk?.alg ?? usualAlgorithm(key);
    if (alg) {
      return {
        key: await importPKCS8(key.export({ type: 'pkcs8', format: 'pem' }).toString(), alg),
        alg,
        kid: jwk?.kid,
      };
    }
  } catch {
    // The parser's own message may quote the key.
  }
  throw new SourceError(
    'credentials',
    'The private_key in the credentials cannot be read. Give an RSA key of 2048 bits or more, or an EC key, as unencrypted PEM or as a JWK.',
  );
}

/** RSA, because Okta does not reliably take EC proofs. */
export async function generateProofKey(): Promise<JWK> {
  return exportJWK((await generateKeyPair('RS256', { extractable: true })).privateKey);
}

/** A DPoP proof (RFC 9449) for one request. */
export function signProof(
  key: JWK,
  request: { method: string; url: URL; nonce?: string; accessToken?: string },
): Promise<string> {
  const { method, url, nonce, accessToken } = request;
  const ath = accessToken && createHash('sha256').update(accessToken).digest('base64url');
  return new SignJWT({ htm: method, htu: url.origin + url.pathname, nonce, ath })
    .setProtectedHeader({ typ: 'dpop+jwt', alg: 'RS256', jwk: { kty: key.kty, n: key.n, e: key.e } })
    .setIssuedAt()
    .setJti(randomUUID())
    .sign(key);
}

/** The assertion of the JWT bearer grant (RFC 7523). */
export async function signGrantAssertion(
  privateKey: string | undefined,
  claims: { iss: string; sub: string; aud: string },
  now: number,
): Promise<string> {
  const { key, alg, kid } = await importSigningKey(privateKey);
  return new SignJWT(claims)
    .setProtectedHeader({ alg, kid })
    .setExpirationTime(new Date(now + ASSERTION_LIFETIME))
    .sign(key);
}
