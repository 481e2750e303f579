// Groups name members in four ways: by DN, by login (POSIX), and as the primary group that an account names by
// number (POSIX) or by SID (Active Directory). Each is an alias, which members carry and groups list.
import { AndFilter, EqualityFilter, type Filter, OrFilter } from 'ldapts';
import type { DirectoryCollection } from './directory.ts';
import { normalizeDn } from './dn.ts';
import type { Entry } from './entry.ts';
import { siblingSid, sidText } from './syntaxes.ts';

export const MEMBERSHIP_ATTRIBUTES: Record<DirectoryCollection, string[]> = {
  users: ['uid', 'gidNumber', 'objectSid', 'primaryGroupID'],
  groups: ['member', 'uniqueMember', 'memberUid', 'gidNumber', 'objectSid'],
};

/** A `uniqueMember` may end in a bit string that tells reused names apart. */
const UNIQUE_SUFFIX = /#'[01]*'B$/;

function primaryGroupSid(user: Entry): Buffer | undefined {
  const sid = user.bytes('objectSid');
  return sid && siblingSid(sid, Number(user.text('primaryGroupID')));
}

function sidAliases(sid: Buffer | undefined): string[] {
  const text = sid && sidText(sid);
  return text ? [`primary-group:${text}`] : [];
}

function prefixed(prefix: string, values: string[]): string[] {
  return values.map((value) => `${prefix}:${value}`);
}

export function aliasesOf(collection: DirectoryCollection, entry: Entry): string[] {
  const dn = normalizeDn(entry.dn) ?? entry.dn;
  if (collection === 'groups') return [dn];
  return [
    dn,
    ...prefixed('uid', entry.texts('uid')),
    ...prefixed('gid', entry.texts('gidNumber')),
    ...sidAliases(primaryGroupSid(entry)),
  ];
}

export function membersOf(group: Entry): string[] {
  const uniqueMembers = group.texts('uniqueMember').map((member) => member.replace(UNIQUE_SUFFIX, ''));
  // An empty value, which stands in where the schema demands a member, is no DN.
  const dns = [...group.texts('member'), ...uniqueMembers].map(normalizeDn).filter((dn) => dn !== undefined);
  return dns.concat(
    prefixed('uid', group.texts('memberUid')),
    prefixed('gid', group.hasClass('posixGroup') ? group.texts('gidNumber') : []),
    sidAliases(group.bytes('objectSid')),
  );
}

export function equals(attribute: string, value: string | Buffer): Filter {
  return new EqualityFilter({ attribute, value });
}

/** Matches the groups that this entry is directly in. */
export function groupsHolding(collection: DirectoryCollection, entry: Entry): Filter {
  const filters = [equals('member', entry.dn), equals('uniqueMember', entry.dn)];
  if (collection === 'groups') return new OrFilter({ filters });
  for (const uid of entry.texts('uid')) filters.push(equals('memberUid', uid));
  for (const gid of entry.texts('gidNumber')) {
    filters.push(new AndFilter({ filters: [equals('objectClass', 'posixGroup'), equals('gidNumber', gid)] }));
  }
  const primaryGroup = primaryGroupSid(entry);
  if (primaryGroup) filters.push(equals('objectSid', primaryGroup));
  return new OrFilter({ filters });
}
