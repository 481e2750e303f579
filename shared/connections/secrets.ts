import { randomBytes } from 'node:crypto';
import { canonicalJson, isJsonObject, type JsonObject } from '../json.ts';
import type { SecretRef, Services } from '../platform/ports.ts';
import type { SourceSecret } from './connection.ts';

/** A public OAuth client's id is no secret, so sending it again proves no right to the tokens got with it. */
function isPublicClient({ oauth_token: client }: JsonObject): boolean {
  return isJsonObject(client) && !(client.client_secret || client.private_key || client.refresh_token);
}

/**
 * New credentials get a new token key, so that tokens got with the old ones can no longer be read. The same ones
 * sent again keep it: losing a rotated refresh token would make the spent original be used, which revokes the grant.
 */
export async function storeCredentials(
  services: Services,
  credentials: JsonObject,
  existing?: SecretRef,
  hasMoved = false,
): Promise<SecretRef> {
  const secret: SourceSecret = { credentials, tokenKey: randomBytes(32).toString('base64') };
  if (!existing) return services.secrets.create('source', secret);
  const stored = await services.secrets.read<SourceSecret>(existing);
  const isSame = canonicalJson(stored.credentials) === canonicalJson(credentials);
  return isSame && !(hasMoved && isPublicClient(credentials)) ? existing : services.secrets.replace(existing, secret);
}

/** A secret of its own, so that webhook intake needs no access to the source's credentials. */
export function storeWebhookSecret(services: Services, secret: string, existing?: SecretRef): Promise<SecretRef> {
  return existing ? services.secrets.replace(existing, { secret }) : services.secrets.create('webhook', { secret });
}
