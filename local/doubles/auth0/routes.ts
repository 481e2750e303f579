import type { JsonObject } from '../../../shared/json.ts';
import type { DoubleReply } from '../server.ts';
import { apiError, checkpointPage, offsetPage } from './paging.ts';
import type { Auth0Tenant, Organization, Role } from './tenant.ts';

interface Call {
  tenant: Auth0Tenant;
  query: URLSearchParams;
  /** The path's ids, decoded. */
  id: string;
  memberId: string;
  byOffset(key: string, items?: JsonObject[]): DoubleReply;
  byCheckpoint(key: string, items?: JsonObject[]): DoubleReply;
}

const NOT_FOUND = apiError(404, 'Not Found');

const named = ({ id, name }: Role): JsonObject => ({ id, name });
const shown = ({ id, name, display_name }: Organization): JsonObject => ({ id, name, display_name });

function rolesById({ roles }: Auth0Tenant, ids: string[] = []): JsonObject[] {
  return ids.flatMap((id) => roles.get(id) ?? []).map(named);
}

function search({ tenant, query, byOffset }: Call): DoubleReply {
  const range = /^updated_at:\[(\S+) TO \*\]$/.exec(query.get('q') ?? '');
  if (query.get('q') && !range) return apiError(400, 'The double knows only ranges of updated_at.');
  const users = [...tenant.users.values()].filter((user) => user.updated_at >= (range?.[1] ?? ''));
  if (query.get('sort') === 'updated_at:1') users.sort((a, b) => Date.parse(a.updated_at) - Date.parse(b.updated_at));
  return byOffset('users', users);
}

function user({ tenant, id }: Call): DoubleReply {
  const json = tenant.users.get(id);
  if (json) return { json };
  return id.includes('|') ? apiError(404, 'The user does not exist.') : apiError(400, 'Path validation error.');
}

function userRoles({ tenant, id }: Call, throughGroups: boolean): JsonObject[] {
  const inherits = (role: Role): boolean => [...role.groups].some((group) => tenant.isInGroup(id, group));
  return [...tenant.roles.values()]
    .filter((role) => role.users.has(id) || (throughGroups && inherits(role)))
    .map(named);
}

function members({ tenant, id, query, byCheckpoint }: Call): DoubleReply {
  const organization = tenant.organizations.get(id);
  const namesRoles = query.get('fields')?.split(',').includes('roles');
  const shape = ([user_id, roles]: [string, string[]]): JsonObject =>
    namesRoles ? { user_id, roles: rolesById(tenant, roles) } : { user_id };
  return byCheckpoint('members', organization && [...organization.members].map(shape));
}

function one<T>(item: T | undefined, shape: (item: T) => JsonObject): DoubleReply {
  return item ? { json: shape(item) } : NOT_FOUND;
}

function idList(ids: Iterable<string> | undefined, field: string): JsonObject[] | undefined {
  return ids && [...ids].map((id) => ({ [field]: id }));
}

/** By path, with `*` for each id: the scope that it needs, and the reply. */
const ROUTES: Record<string, [string, (call: Call) => DoubleReply]> = {
  users: ['read:users', search],
  'users/*': ['read:users', user],
  'users/*/roles': ['read:role_members', (call) => call.byOffset('roles', userRoles(call, false))],
  'users/*/effective-roles': ['read:groups', (call) => call.byCheckpoint('roles', userRoles(call, true))],
  'users/*/organizations': [
    'read:organizations',
    ({ tenant, id, byOffset }) =>
      byOffset('organizations', [...tenant.organizations.values()].filter(({ members }) => members.has(id)).map(shown)),
  ],
  roles: ['read:roles', ({ tenant, byOffset }) => byOffset('roles', [...tenant.roles.values()].map(named))],
  'roles/*': ['read:roles', ({ tenant, id }) => one(tenant.roles.get(id), named)],
  'roles/*/users': [
    'read:role_members',
    ({ tenant, id, byCheckpoint }) => byCheckpoint('users', idList(tenant.roles.get(id)?.users, 'user_id')),
  ],
  'roles/*/groups': [
    'read:groups',
    ({ tenant, id, byCheckpoint }) => byCheckpoint('groups', idList(tenant.roles.get(id)?.groups, 'id')),
  ],
  groups: ['read:groups', ({ tenant, byCheckpoint }) => byCheckpoint('groups', idList(tenant.groups.keys(), 'id'))],
  'groups/*/members': [
    'read:group_members',
    ({ tenant: { groups }, id, byCheckpoint }) =>
      byCheckpoint(
        'members',
        groups.get(id)?.map((member) => ({ id: member, member_type: groups.has(member) ? 'group' : 'user' })),
      ),
  ],
  organizations: [
    'read:organizations',
    ({ tenant, byCheckpoint }) => byCheckpoint('organizations', [...tenant.organizations.values()].map(shown)),
  ],
  'organizations/*': ['read:organizations', ({ tenant, id }) => one(tenant.organizations.get(id), shown)],
  'organizations/*/members': ['read:organization_members', members],
  'organizations/*/members/*/roles': [
    'read:organization_member_roles',
    ({ tenant, id, memberId, byOffset }) =>
      byOffset('roles', rolesById(tenant, tenant.organizations.get(id)?.members.get(memberId))),
  ],
};

export const ALL_SCOPES = [...new Set(Object.values(ROUTES).map(([scope]) => scope))];

/** A GET of users, roles, groups or organizations. */
export function read(
  tenant: Auth0Tenant,
  { scopes, pageSize }: { scopes: string[]; pageSize: number },
  url: URL,
): DoubleReply {
  const segments = url.pathname.split('/').slice(3);
  const route = ROUTES[segments.map((segment, index) => (index % 2 === 1 ? '*' : segment)).join('/')];
  if (!route) return NOT_FOUND;
  const [scope, reply] = route;
  const query = url.searchParams;
  const needed = query.get('fields')?.includes('roles') ? [scope, 'read:organization_member_roles'] : [scope];
  if (!needed.every((name) => scopes.includes(name))) return apiError(403, `Insufficient scope, expected: ${needed}`);
  const [, id = '', , memberId = ''] = segments.map(decodeURIComponent);
  return reply({
    tenant,
    query,
    id,
    memberId,
    byOffset: (key, items) => (items ? offsetPage(key, items, query, pageSize) : NOT_FOUND),
    byCheckpoint: (key, items) => (items ? checkpointPage(key, items, query, pageSize) : NOT_FOUND),
  });
}
