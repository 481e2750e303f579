import { isJsonObject, type JsonObject } from '../../json.ts';
import type { Page, SourceRecord } from '../contract.ts';
import { pathSegment } from '../kit/links.ts';
import { SourceError } from '../source-error.ts';

/** The last three are passing conditions of a working account. Any status not named here cannot sign in. */
const CAN_SIGN_IN: ReadonlySet<unknown> = new Set(['ACTIVE', 'LOCKED_OUT', 'PASSWORD_EXPIRED', 'RECOVERY']);
const OKTA_ID = /^00[ug][a-z0-9]+$/;

const NEEDED = { users: 'an id, a status or a profile', groups: 'an id or a profile' };

/** Users and groups are checked by hand: a sync reads millions, and needs only a few fields to be sound. */
type OktaObject = JsonObject & { id: string };

export type DirectoryCollection = 'users' | 'groups';

function idOf(item: unknown): string | undefined {
  return isJsonObject(item) && typeof item.id === 'string' && item.id !== '' ? item.id : undefined;
}

function isUsableGroup(item: unknown): item is OktaObject {
  return isJsonObject(item) && pathSegment(idOf(item) ?? '') !== undefined && isJsonObject(item.profile);
}

/** Without a status a user is neither let in nor removed. Shutting one out takes no profile. */
function isUsableUser(item: unknown): item is OktaObject {
  if (!isJsonObject(item) || idOf(item) === undefined || typeof item.status !== 'string') return false;
  return isJsonObject(item.profile) || !CAN_SIGN_IN.has(item.status);
}

/** What a `managerId` may hold. A profile value must not pass for the id of a manager who has been deleted. */
function aliasesOf({ login, email, employeeNumber }: JsonObject): string[] {
  const aliases: string[] = [];
  for (const value of [login, email, employeeNumber]) {
    if (typeof value !== 'string' && typeof value !== 'number') continue;
    const alias = String(value).toLowerCase();
    if (alias && !aliases.includes(alias) && !OKTA_ID.test(alias)) aliases.push(alias);
  }
  return aliases;
}

function toUser({ credentials, _links, _embedded, ...user }: OktaObject): SourceRecord {
  const profile = isJsonObject(user.profile) ? user.profile : {};
  const data: JsonObject = user;
  const fullName = [profile.firstName, profile.lastName].filter((part) => part && typeof part === 'string').join(' ');
  if (fullName) data.fullName = fullName;
  if (profile.email) data.email = profile.email;
  return { collection: 'users', id: user.id, data, active: CAN_SIGN_IN.has(user.status), aliases: aliasesOf(profile) };
}

function toGroup({ _links, _embedded, ...group }: OktaObject): SourceRecord {
  return { collection: 'groups', id: group.id, data: group };
}

export function toRecords(
  collection: DirectoryCollection,
  items: unknown[],
): Required<Pick<Page, 'records' | 'skipped'>> {
  const reason = `Okta sent it without ${NEEDED[collection]}.`;
  const isUsable = collection === 'users' ? isUsableUser : isUsableGroup;
  return {
    records: items.filter(isUsable).map(collection === 'users' ? toUser : toGroup),
    skipped: items.filter((item) => !isUsable(item)).map((item) => ({ collection, id: idOf(item), reason })),
  };
}

export function toRecord(collection: DirectoryCollection, item: unknown): SourceRecord {
  const [record] = toRecords(collection, [item]).records;
  if (!record) throw new SourceError('malformed', `Okta sent one of its ${collection} without ${NEEDED[collection]}.`);
  return record;
}

export function isEveryone({ type, profile }: JsonObject): boolean {
  return type === 'BUILT_IN' && isJsonObject(profile) && profile.name === 'Everyone';
}

export function idsOf(items: unknown[]): string[] {
  return items.map(idOf).filter((id) => id !== undefined);
}
