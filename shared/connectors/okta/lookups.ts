import pMap from 'p-map';
import { isJsonObject } from '../../json.ts';
import type { RecordRef, SourceRecord } from '../contract.ts';
import { pathSegment } from '../kit/links.ts';
import { SourceError } from '../source-error.ts';
import { hasStatus, listPath, type OktaApi, PAGE_SIZE, recordPath } from './api.ts';
import { idsOf, toRecord } from './records.ts';

/** Okta enrols e-mail by itself, and a security question is only a second thing known. */
const WEAK_FACTORS: ReadonlySet<unknown> = new Set(['email', 'question']);

function hasSecondFactor(factors: unknown[]): boolean {
  return factors.some(
    (factor) => isJsonObject(factor) && factor.status === 'ACTIVE' && !WEAK_FACTORS.has(factor.factorType),
  );
}

function readFactors(api: OktaApi, userId: string): Promise<unknown[] | undefined> {
  return api.wholeList(`${recordPath('users', userId)}/factors`);
}

/** Sets `mfa_enabled` on the active users, at one request each. */
export async function addMfa(api: OktaApi, users: SourceRecord[]): Promise<void> {
  await pMap(
    users.filter(({ id, active }) => active && pathSegment(id)),
    async (user) => {
      const factors = await readFactors(api, user.id);
      if (factors) user.data.mfa_enabled = hasSecondFactor(factors);
    },
    { concurrency: Math.ceil(api.pacer.concurrency / 2) },
  );
}

async function readUser(api: OktaApi, id: string, withMfa: boolean): Promise<SourceRecord | undefined> {
  const path = recordPath('users', id);
  const details = Promise.all([api.wholeList(`${path}/groups`), withMfa ? readFactors(api, id) : undefined]);
  // Their failure matters only if the user exists.
  details.catch(() => undefined);
  const item = await api.find(path);
  if (item === undefined) return undefined;

  const user = toRecord('users', item);
  // The route also answers to a login, and to `me`.
  if (user.id !== id) return undefined;
  const [groups, factors] = await details;
  if (!groups) throw new SourceError('unavailable', 'Okta found a user but not their groups. Try again.');
  if (factors && user.active) user.data.mfa_enabled = hasSecondFactor(factors);
  return { ...user, memberOf: idsOf(groups) };
}

/** Many users lose access with a group, so it counts as deleted only if its member list is gone too. */
async function findGroup(api: OktaApi, id: string): Promise<unknown> {
  const path = recordPath('groups', id);
  const item = await api.find(path).catch((error) => (hasStatus(error, 404) ? undefined : Promise.reject(error)));
  if (item !== undefined || !(await api.findPage(`${path}/users?limit=1`))) return item;
  const listed = await api.wholeList(listPath('groups', PAGE_SIZE, `id eq ${JSON.stringify(id)}`));
  const found = listed?.find((group) => isJsonObject(group) && group.id === id);
  if (!found) throw new SourceError('unavailable', `Okta found the members of ${id} but not the group. Try again.`);
  return found;
}

export async function readRecord(api: OktaApi, ref: RecordRef, withMfa: boolean): Promise<SourceRecord | undefined> {
  if (pathSegment(ref.id) === undefined) return undefined;
  if (ref.collection === 'users') return readUser(api, ref.id, withMfa);
  if (ref.collection !== 'groups') return undefined;
  const item = await findGroup(api, ref.id);
  return item === undefined ? undefined : { ...toRecord('groups', item), memberOf: [] };
}
