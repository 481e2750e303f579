import { isJsonObject, type JsonObject } from '../../json.ts';
import type { Page, SourceRecord } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import { GRANT_FIELDS, USER_FIELDS } from './template.ts';

const STANDARD = [...USER_FIELDS.map(({ name }) => name), 'app_metadata'];
/** An upstream provider can put these on a profile, where they would pass for Auth0's own. */
const DERIVED = [...GRANT_FIELDS.map(({ name }) => name), 'groups'];
/** The rest of an identity can hold the upstream provider's tokens. */
const IDENTITY_FIELDS = ['provider', 'connection', 'user_id', 'isSocial'];

function pick(object: JsonObject, names: string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([name]) => names.includes(name)));
}

/** The top-level fields to keep. Others, `user_metadata` among them, are kept only if a rule names them. */
export function profileFields(mappedPaths: string[] = []): string[] {
  const mapped = mappedPaths.map((path) => path.split('.')[0] ?? '').filter((name) => /^\w+$/.test(name));
  return [...new Set([...STANDARD, ...mapped])].filter((name) => !DERIVED.includes(name));
}

function hasId(user: unknown): user is JsonObject & { user_id: string } {
  return isJsonObject(user) && typeof user.user_id === 'string' && user.user_id !== '';
}

/** The same record from a search, an export or a read by id. */
export function toUserRecord(user: unknown, fields: string[]): SourceRecord {
  if (!hasId(user)) {
    throw new SourceError('malformed', 'Auth0 sent a user without a user_id. Check that domain is an Auth0 tenant.');
  }
  const { identities, ...data } = pick(user, fields);
  if (Array.isArray(identities)) {
    data.identities = identities.filter(isJsonObject).map((identity) => pick(identity, IDENTITY_FIELDS));
  }
  return { collection: 'users', id: user.user_id, data, active: (user.blocked ?? false) === false };
}

/** A user without an id is skipped. Where none has one, the reply is not a list of users. */
export function toUserPage(users: unknown[], fields: string[]): Required<Pick<Page, 'records' | 'skipped'>> {
  const usable = users.some(hasId) ? users.filter(hasId) : users;
  const skip = { collection: 'users', reason: 'Auth0 sent it without a user_id.' };
  return {
    records: usable.map((user) => toUserRecord(user, fields)),
    skipped: Array.from({ length: users.length - usable.length }, () => skip),
  };
}
