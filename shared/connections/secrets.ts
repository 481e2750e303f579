import { randomBytes } from 'node:crypto';
import { canonicalJson, type JsonObject } from '../json.ts';
import type { SecretRef, Services } from '../platform/ports.ts';
import type { SourceSecret } from './connection.ts';

/**
 * New credentials get a new token key, so that tokens got with the old ones can no longer be read. The same ones
 * sent again keep it: losing a rotated refresh token would make the spent original be used, which revokes the grant.
 */
export async function storeCredentials(
  services: Services,
  credentials: JsonObject,
  existing?: SecretRef,
): Promise<SecretRef> {
  const secret: SourceSecret = { credentials, tokenKey: randomBytes(32).toString('base64') };
  if (!existing) return services.secrets.create('source', secret);
  const stored = await services.secrets.read<SourceSecret>(existing);
  return canonicalJson(stored.credentials) === canonicalJson(credentials)
    ? existing
    : services.secrets.replace(existing, secret);
}

/** A secret of its own, so that webhook intake needs no access to the source's credentials. */
export function storeWebhookSecret(services: Services, secret: string, existing?: SecretRef): Promise<SecretRef> {
  return existing ? services.secrets.replace(existing, { secret }) : services.secrets.create('webhook', { secret });
}
