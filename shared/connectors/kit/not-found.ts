import { isJsonObject } from '../../json.ts';
import type { HttpResponse } from '../../outbound/contract.ts';
import { SourceError } from '../source-error.ts';

/** Whether the API itself says that there is no such thing. A proxy's own 404 page throws: it must delete nobody. */
export function isNotFound({ status, body }: HttpResponse<unknown>, api: string): boolean {
  if (status !== 404) return false;
  if (isJsonObject(body)) return true;
  const message = `The reply was a 404 page that is not from ${api}. Check the configured address and any proxy.`;
  throw new SourceError('malformed', message, { status });
}
