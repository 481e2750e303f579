import { randomBytes } from 'node:crypto';
import type { JsonObject } from '../json.ts';
import type { SecretRef, Services } from '../platform/ports.ts';
import type { SourceSecret } from './connection.ts';

/** The token key is new each time, so tokens got with the old credentials can no longer be read. */
export function storeCredentials(
  services: Services,
  credentials: JsonObject,
  existing?: SecretRef,
): Promise<SecretRef> {
  const secret: SourceSecret = { credentials, tokenKey: randomBytes(32).toString('base64') };
  return existing ? services.secrets.replace(existing, secret) : services.secrets.create('source', secret);
}

/** A secret of its own, so that webhook intake needs no access to the source's credentials. */
export function storeWebhookSecret(services: Services, secret: string, existing?: SecretRef): Promise<SecretRef> {
  return existing ? services.secrets.replace(existing, { secret }) : services.secrets.create('webhook', { secret });
}
