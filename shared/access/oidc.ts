import {
  createRemoteJWKSet,
  customFetch,
  decodeJwt,
  errors,
  type JWTPayload,
  type JWTVerifyGetKey,
  jwtVerify,
} from 'jose';
import * as z from 'zod';
import { Problem } from '../api/problem.ts';
import { outboundClient } from '../outbound/service-client.ts';
import type { OidcSettings, Services } from '../platform/ports.ts';
import { HOUR, SECOND } from '../time.ts';
import { type Caller, SCOPES, TENANT_PATTERN } from './caller.ts';

const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];
const CLOCK_TOLERANCE_SECONDS = 30;
const ISSUER_TIMEOUT = 5 * SECOND;
const DISCOVERY_LIFETIME = HOUR;
/** So that a stream of calls does not become a stream of requests to an issuer that is down. */
const FAILURE_LIFETIME = 5 * SECOND;
/** These are the issuer's fault. Every other failure in jose is the token's. */
const ISSUER_FAULTS = [errors.JOSEError.code, errors.JWKSTimeout.code, errors.JWKSInvalid.code];

const discoverySchema = z.object({ issuer: z.string(), jwks_uri: z.url({ protocol: /^https?$/ }) });
const discoveries = new WeakMap<OidcSettings, { keys: Promise<JWTVerifyGetKey>; until: number }>();

function withoutSlash(issuer: string): string {
  return issuer.replace(/\/$/, '');
}

async function discoverKeys(services: Services, issuer: string): Promise<JWTVerifyGetKey> {
  const http = outboundClient(services);
  const url = `${issuer}/.well-known/openid-configuration`;
  const document = discoverySchema.parse((await http.json({ url, timeoutMs: ISSUER_TIMEOUT, retries: 1 })).body);
  if (withoutSlash(document.issuer) !== issuer) throw new Error('The discovery document names another issuer.');
  return createRemoteJWKSet(new URL(document.jwks_uri), { [customFetch]: http.fetch, timeoutDuration: ISSUER_TIMEOUT });
}

function issuerKeys(services: Services, oidc: OidcSettings): Promise<JWTVerifyGetKey> {
  const known = discoveries.get(oidc);
  if (known && services.clock.now() < known.until) return known.keys;
  const entry = {
    keys: discoverKeys(services, withoutSlash(oidc.issuer)),
    until: services.clock.now() + DISCOVERY_LIFETIME,
  };
  entry.keys.catch(() => {
    entry.until = services.clock.now() + FAILURE_LIFETIME;
  });
  discoveries.set(oidc, entry);
  return entry.keys;
}

function toCaller(claims: JWTPayload, tenantClaim: string): Caller | undefined {
  const tenant = claims[tenantClaim];
  if (typeof tenant !== 'string' || !TENANT_PATTERN.test(tenant)) return undefined;
  // A token that is bound to a key must not pass as a plain bearer token.
  if (claims.cnf !== undefined) return undefined;
  const granted = [claims.scope, claims.scp].flatMap((claim) => (typeof claim === 'string' ? claim.split(' ') : claim));
  return {
    tenant,
    actor: `oidc:${claims.sub ?? claims.client_id ?? 'unknown'}`,
    scopes: SCOPES.filter((scope) => granted.includes(scope)),
  };
}

/** The caller that a token of the deployment's issuer names. Throws a 503 if the issuer's keys cannot be read. */
export async function verifyOidcToken(services: Services, token: string): Promise<Caller | undefined> {
  const { oidc } = services.settings;
  if (!oidc) return undefined;
  try {
    const { iss } = decodeJwt(token);
    if (typeof iss !== 'string' || withoutSlash(iss) !== withoutSlash(oidc.issuer)) return undefined;
    const { payload } = await jwtVerify(token, await issuerKeys(services, oidc), {
      audience: oidc.audience,
      algorithms: ALGORITHMS,
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
      currentDate: new Date(services.clock.now()),
    });
    return toCaller(payload, oidc.tenantClaim);
  } catch (error) {
    if (error instanceof errors.JOSEError && !ISSUER_FAULTS.includes(error.code)) return undefined;
    services.log.error("The OIDC issuer's keys could not be read", { issuer: oidc.issuer, error });
    throw new Problem(
      503,
      'issuer_unavailable',
      "The OIDC issuer's keys cannot be read. Try again, or use an API key.",
    );
  }
}
