import * as z from 'zod';
import type { JsonObject } from '../../json.ts';
import type { Page, SourceRecord } from '../contract.ts';
import { ownSegment, pathSegment } from '../kit/links.ts';
import { isNotFound } from '../kit/not-found.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import {
  call,
  checkpointList,
  checkpointPages,
  type Management,
  type Named,
  offsetList,
  parseNamed,
} from './management.ts';
import { ORGANIZATION_ROLES_FIELD, ROLES_FIELD } from './template.ts';

const ROLE_ID = /^role:(?<role>[^:]+)(:(?<organization>[^:]+))?$/;
const membersSchema = z.array(z.object({ user_id: z.string().min(1), roles: z.array(z.unknown()).optional() }));
const groupsSchema = z.array(z.object({ id: z.string().min(1), member_type: z.string().optional() }));

/** Some of a role's or an organization's members, and the checkpoint of the rest. */
export type Part = Page & { next?: string };

export function organizationRecord({ id, name, display_name, metadata }: Named): SourceRecord {
  const data: JsonObject = { id, name, display_name: display_name ?? null, metadata: metadata ?? null };
  return { collection: 'groups', id, data };
}

/** A role within an organization is a record of its own, so that it never counts anywhere else. */
function roleRecord(role: Named, organization?: Named): SourceRecord {
  const id = organization ? `role:${role.id}:${organization.id}` : `role:${role.id}`;
  const place = organization ? { field: ORGANIZATION_ROLES_FIELD, key: organization.name } : { field: ROLES_FIELD };
  return { collection: 'groups', id, data: { name: role.name }, grant: { ...place, value: role.name } };
}

async function findNamed(api: Management, kind: 'roles' | 'organizations', id: string): Promise<Named | undefined> {
  // An id of the wrong form is a 400.
  const response = await call(api, `/${kind}/${ownSegment(id)}`, undefined, { accept: [400, 404] });
  return response.status === 400 || isNotFound(response, 'Auth0') ? undefined : parseNamed([response.body], kind)[0];
}

/** A 404 for a list of members may only mean that their owner has just been deleted. */
async function confirmDeleted(api: Management, kind: 'roles' | 'organizations', { id }: Named): Promise<void> {
  if (await findNamed(api, kind, id)) {
    throw new SourceError('unavailable', `Auth0 has ${id} among its ${kind}, but not its members. Try again later.`);
  }
}

/** The users who hold a role through one of Auth0's own groups, nested ones included. */
async function groupHolders(api: Management, role: Named): Promise<string[]> {
  const list = async (path: string, key: string): Promise<z.output<typeof groupsSchema>> =>
    parseReply(groupsSchema, await checkpointList(api, path, key), `Auth0's list of ${key}`);
  const groups = new Set((await list(`/roles/${ownSegment(role.id)}/groups`, 'groups')).map(({ id }) => id));
  const users: string[] = [];
  for (const group of groups) {
    for (const { id, member_type: type = 'user' } of await list(`/groups/${ownSegment(group)}/members`, 'members')) {
      if (type === 'group') groups.add(id);
      if (type === 'user') users.push(id);
    }
  }
  return users;
}

export async function* readRole(api: Management, role: Named, from?: string): AsyncIterable<Part> {
  const record = roleRecord(role);
  let isFound = false;
  for await (const { items, next } of checkpointPages(api, `/roles/${ownSegment(role.id)}/users`, 'users', { from })) {
    isFound = true;
    const direct = parseReply(membersSchema, items, "Auth0's list of a role's users").map((user) => user.user_id);
    const inherited = !next && api.configuration.group_roles ? await groupHolders(api, role) : [];
    yield { records: [record], memberLists: [{ group: record.id, members: [...direct, ...inherited] }], next };
  }
  if (!isFound) await confirmDeleted(api, 'roles', role);
}

async function memberRoles(api: Management, organization: Named, userId: string): Promise<Named[]> {
  return (
    (await offsetList(
      api,
      `/organizations/${ownSegment(organization.id)}/members/${ownSegment(userId)}/roles`,
      'roles',
    )) ?? []
  );
}

export async function* readOrganization(api: Management, organization: Named, from?: string): AsyncIterable<Part> {
  const path = `/organizations/${ownSegment(organization.id)}/members`;
  let isFound = false;
  for await (const { items, next } of checkpointPages(api, path, 'members', { from, fields: 'user_id,roles' })) {
    isFound = true;
    const members = parseReply(membersSchema, items, "Auth0's list of an organization's members");
    const namesRoles = members.some(({ roles }) => roles);
    const records = new Map([[organization.id, organizationRecord(organization)]]);
    const holdings: { group: string; user: string }[] = [];
    for (const { user_id: user, roles = [] } of members) {
      for (const role of namesRoles ? parseNamed(roles, 'roles') : await memberRoles(api, organization, user)) {
        const record = roleRecord(role, organization);
        records.set(record.id, record);
        holdings.push({ group: record.id, user });
      }
    }
    const roleLists = [...Map.groupBy(holdings, ({ group }) => group)].map(([group, held]) => ({
      group,
      members: held.map(({ user }) => user),
    }));
    const ownList = { group: organization.id, members: members.map((member) => member.user_id) };
    yield { records: [...records.values()], memberLists: [ownList, ...roleLists], next };
  }
  if (!isFound) await confirmDeleted(api, 'organizations', organization);
}

/** The ids of the organizations and roles that a user is in now. */
export async function readMemberOf(api: Management, userId: string): Promise<string[]> {
  const path = `/users/${ownSegment(userId)}`;
  const { group_roles: withGroupRoles, organizations: withOrganizations = true } = api.configuration;
  const roles = withGroupRoles
    ? parseNamed(await checkpointList(api, `${path}/effective-roles`, 'roles'), 'roles')
    : await offsetList(api, `${path}/roles`, 'roles');
  const ids = (roles ?? []).map((role) => roleRecord(role).id);
  const organizations = withOrganizations ? await offsetList(api, `${path}/organizations`, 'organizations') : [];
  for (const organization of organizations ?? []) {
    const held = await memberRoles(api, organization, userId);
    ids.push(organization.id, ...held.map((role) => roleRecord(role, organization).id));
  }
  return ids;
}

/** An organization or a role, by its record id. */
export async function readGroup(api: Management, id: string): Promise<SourceRecord | undefined> {
  const { role: roleId, organization: organizationId } = ROLE_ID.exec(id)?.groups ?? { organization: id };
  if (organizationId && api.configuration.organizations === false) return undefined;
  if ([roleId, organizationId].some((part) => part && !pathSegment(part))) return undefined;
  const organization = organizationId ? await findNamed(api, 'organizations', organizationId) : undefined;
  if (organizationId && !organization) return undefined;
  if (!roleId) return organization && { ...organizationRecord(organization), memberOf: [] };
  const role = await findNamed(api, 'roles', roleId);
  return role && { ...roleRecord(role, organization), memberOf: [] };
}
