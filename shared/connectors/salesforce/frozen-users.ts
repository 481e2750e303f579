// A frozen user cannot sign in, yet stays `IsActive` and keeps its stamp. Only UserLogin tells.
import type { JsonObject } from '../../json.ts';
import { type Context, isRefusal, query, soqlText, soqlTime } from './api.ts';
import { longId } from './names.ts';

export const FREEZES_UNSEEN =
  'Frozen users count as active, because the user may not read UserLogin. Grant it Manage Users to leave them out.';

const NO_ACCESS = [
  'INVALID_TYPE',
  'MALFORMED_QUERY',
  'NOT_FOUND',
  'INSUFFICIENT_ACCESS',
  'INSUFFICIENT_ACCESS_OR_READONLY',
];

/** Among all users, or one. Undefined if UserLogin cannot be read. */
export async function readFrozenUsers(context: Context, userId?: string): Promise<Set<string> | undefined> {
  const logins = await readLogins(context, userId ? `UserId = ${soqlText(userId)}` : 'IsFrozen = true');
  return logins && new Set(userIdsOf(logins.filter((login) => login.IsFrozen === true)));
}

/** The users who may have been frozen or unfrozen since then. */
export async function readChangedLogins(context: Context, since: number): Promise<string[]> {
  const logins = await readLogins(context, `LastModifiedDate >= ${soqlTime(since)}`).catch((error: unknown) => {
    if (!isRefusal(error, 'INVALID_FIELD')) throw error;
    return readLogins(context, 'IsFrozen = true');
  });
  return userIdsOf(logins ?? []);
}

async function readLogins(context: Context, condition: string): Promise<JsonObject[] | undefined> {
  const read = (): Promise<JsonObject[]> => query(context, `SELECT UserId, IsFrozen FROM UserLogin WHERE ${condition}`);
  try {
    // A stray 404, as from a proxy, must not thaw everyone.
    return await read().catch((error: unknown) => (isRefusal(error, 'NOT_FOUND') ? read() : Promise.reject(error)));
  } catch (error) {
    if (isRefusal(error, ...NO_ACCESS)) return undefined;
    throw error;
  }
}

function userIdsOf(logins: JsonObject[]): string[] {
  return logins.flatMap(({ UserId }) => (typeof UserId === 'string' ? [longId(UserId)] : []));
}
