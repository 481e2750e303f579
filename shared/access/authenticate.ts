import { Problem } from '../api/problem.ts';
import type { Request } from '../api/route.ts';
import type { Services } from '../platform/ports.ts';
import { verifyApiKey } from './api-keys.ts';
import type { Caller } from './caller.ts';
import { withoutBearer } from './secret-text.ts';

const JWT_SHAPE = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;

export function unauthorized(detail: string): Problem {
  return new Problem(401, 'unauthorized', detail);
}

function credentialOf({ headers }: Request): string | undefined {
  const { authorization } = headers;
  return authorization && /^Bearer\s/i.test(authorization)
    ? withoutBearer(authorization)
    : headers['x-api-key']?.trim();
}

async function verify(services: Services, credential: string): Promise<Caller | undefined> {
  if (!services.settings.oidc || !JWT_SHAPE.test(credential)) return verifyApiKey(services, credential);
  const { verifyOidcToken } = await import('./oidc.ts');
  return verifyOidcToken(services, credential);
}

export async function authenticate(services: Services, request: Request): Promise<Caller> {
  const credential = credentialOf(request);
  if (!credential)
    throw unauthorized('No credential was sent. Send "Authorization: Bearer <key>" or "X-API-Key: <key>".');
  const caller = await verify(services, credential);
  if (!caller)
    throw unauthorized('The credential is unknown, expired or revoked, or it is a token that names no tenant.');
  return caller;
}
