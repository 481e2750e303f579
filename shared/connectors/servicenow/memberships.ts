import type { MemberList, SourceRecord } from '../contract.ts';
import { GROUP_MEMBER_TABLE, GROUP_TABLE, ROLE_HOLDER_TABLE, ROLE_PREFIX, ROLE_TABLE } from './names.ts';
import { findRows, requiredValue } from './paging.ts';
import { checkSwitch, isSwitchedOn } from './switches.ts';
import { type Context, isUnknownTable, type Row, readPage, type TableQuery } from './table-api.ts';

/** A table whose rows each tie a user to a group or a role. */
export interface MembershipTable {
  table: string;
  kind: 'memberships';
  /** The column that names the group or role, and that one's table. */
  column: string;
  of: string;
  prefix: string;
}

const GROUP_MEMBERS: MembershipTable = {
  table: GROUP_MEMBER_TABLE,
  kind: 'memberships',
  column: 'group',
  of: GROUP_TABLE,
  prefix: '',
};

// ServiceNow also writes a row here for each role that comes through a group or another role.
const ROLE_HOLDERS: MembershipTable = {
  table: ROLE_HOLDER_TABLE,
  kind: 'memberships',
  column: 'role',
  of: ROLE_TABLE,
  prefix: ROLE_PREFIX,
};

export function membershipTables({ configuration }: Context): MembershipTable[] {
  return configuration.read_roles === false ? [GROUP_MEMBERS] : [GROUP_MEMBERS, ROLE_HOLDERS];
}

/** An instance may lack the role tables altogether. One that refuses them is another matter. */
export function lacksRoles(error: unknown, table: string): boolean {
  return isUnknownTable(error) && (table === ROLE_TABLE || table === ROLE_HOLDER_TABLE);
}

export function unlessRolesAreLacking<T>(table: string, nothing: T): (error: unknown) => T {
  return (error) => {
    if (lacksRoles(error, table)) return nothing;
    throw error;
  };
}

/** Fails if the account may not read what ties users to groups and roles. */
export async function checkMemberships(context: Context): Promise<void> {
  for (const source of membershipTables(context)) {
    const { table, of } = source;
    const pages = Promise.all([
      readPage(context, membershipQuery(source), 1),
      readPage(context, { table: of, columns: [] }, 1),
    ]);
    const [first] = await pages.catch(unlessRolesAreLacking(table, []));
    await checkSwitch(context, table, first?.rows ?? []);
  }
}

export function membershipQuery({ table, column }: MembershipTable): TableQuery {
  return { table, columns: ['user', column, 'state'] };
}

export function toMemberLists(source: MembershipTable, rows: Row[]): MemberList[] {
  const byGroup = Map.groupBy(toMemberships(source, rows), ({ group }) => group);
  return [...byGroup].map(([group, memberships]) => ({ group, members: memberships.map(({ user }) => user) }));
}

/** The same users, each with all its groups and roles. */
export async function withMemberships(context: Context, users: SourceRecord[]): Promise<SourceRecord[]> {
  const ids = users.map(({ id }) => id);
  const memberships = await Promise.all(
    membershipTables(context).map(async (source) => {
      const rows = await findRows(context, membershipQuery(source), 'user', ids).catch(
        unlessRolesAreLacking<Row[]>(source.table, []),
      );
      await checkSwitch(context, source.table, rows);
      return toMemberships(source, rows);
    }),
  );
  const byUser = Map.groupBy(memberships.flat(), ({ user }) => user);
  return users.map((user) => ({ ...user, memberOf: [...new Set(byUser.get(user.id)?.map(({ group }) => group))] }));
}

function toMemberships({ table, column, prefix }: MembershipTable, rows: Row[]): { user: string; group: string }[] {
  return rows.flatMap((row) => {
    const user = requiredValue(row, 'user', table);
    const group = requiredValue(row, column, table);
    return user && group && isSwitchedOn(table, row) ? [{ user, group: prefix + group }] : [];
  });
}
