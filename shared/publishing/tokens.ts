import { createHmac } from 'node:crypto';
import { unauthorized } from '../access/authenticate.ts';
import { sameSecret, withoutBearer } from '../access/secret-text.ts';
import type { Request } from '../api/route.ts';
import type { Connection } from '../connections/connection.ts';
import { readConnection } from '../connections/store.ts';
import type { Services } from '../platform/ports.ts';

/** Every subscriber of the bridge sees these tokens, so each opens one route of one connection. */
export type TokenPurpose = 'feed' | 'callback';

/** A credential that is worked out again whenever it is needed, and so is stored nowhere. */
export async function deriveSecret(services: Services, ...subject: (string | number)[]): Promise<string> {
  const key = await services.secrets.readStackSecret('signingKey');
  return createHmac('sha256', key).update(JSON.stringify(subject)).digest('base64url');
}

export function connectionToken(services: Services, connection: Connection, purpose: TokenPurpose): Promise<string> {
  return deriveSecret(services, purpose, connection.id, connection.fetchNonce);
}

/** The connection, deleted or not, whose token the request bears. Anything else is a 401. */
export async function connectionOfToken(
  services: Services,
  request: Request,
  purpose: TokenPurpose,
): Promise<Connection> {
  const id = Number(request.params.id);
  const { authorization } = request.headers;
  const connection = authorization && Number.isSafeInteger(id) ? await readConnection(services, id) : undefined;
  if (
    authorization &&
    connection &&
    sameSecret(withoutBearer(authorization), await connectionToken(services, connection, purpose))
  ) {
    return connection;
  }
  throw unauthorized("This route takes the token in the connection's Policy Bridge entry, and no other credential.");
}
