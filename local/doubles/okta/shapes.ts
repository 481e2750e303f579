import type { JsonObject } from '../../../shared/json.ts';

export type OktaUser = {
  id: string;
  status: string;
  created: string;
  activated: string | null;
  statusChanged: string | null;
  lastLogin: string | null;
  lastUpdated: string;
  passwordChanged: string | null;
  type: { id: string };
  profile: JsonObject;
  credentials: JsonObject;
};

export type OktaGroup = {
  id: string;
  type: 'OKTA_GROUP' | 'APP_GROUP' | 'BUILT_IN';
  objectClass: string[];
  created: string;
  lastUpdated: string;
  lastMembershipUpdated: string;
  profile: JsonObject;
};

export type OktaEvent = {
  uuid: string;
  published: string;
  eventType: string;
  version: string;
  outcome: { result: string };
  actor: { id: string; type: string };
  target: { id: string; type: 'User' | 'UserGroup' }[];
};

const DEFAULT_USER_TYPE = 'oty00000000000000001';

export function newUser(id: string, profile: JsonObject, at: string, status = 'ACTIVE'): OktaUser {
  return {
    id,
    status,
    created: at,
    activated: null,
    statusChanged: null,
    lastLogin: null,
    lastUpdated: at,
    passwordChanged: null,
    type: { id: DEFAULT_USER_TYPE },
    profile,
    credentials: { provider: { type: 'OKTA', name: 'OKTA' } },
  };
}

export function newGroup(id: string, profile: JsonObject, at: string, type: OktaGroup['type']): OktaGroup {
  return {
    id,
    type,
    objectClass: ['okta:user_group'],
    created: at,
    lastUpdated: at,
    lastMembershipUpdated: at,
    profile,
  };
}

/** The id of the nth user, counting from 0 and generated ones first. */
export function oktaUserId(position: number): string {
  return `00u${String(position).padStart(17, '0')}`;
}

/** The id of the nth group. In a generated org, group 0 is Everyone. */
export function oktaGroupId(position: number): string {
  return `00g${String(position).padStart(17, '0')}`;
}

const BASE_USER_PROPERTIES = [
  'login',
  'email',
  'firstName',
  'lastName',
  'displayName',
  'title',
  'department',
  'manager',
  'managerId',
  'employeeNumber',
  'costCenter',
  'city',
  'mobilePhone',
];

export function profileSchema(kind: 'user' | 'group', customTypes: Record<string, string>): JsonObject {
  const names = kind === 'user' ? BASE_USER_PROPERTIES : ['name', 'description'];
  const required = names.slice(0, kind === 'user' ? 4 : 1);
  const base = names.map((name) => [name, { title: name, type: 'string', required: required.includes(name) }]);
  const custom = Object.entries(customTypes).map(([name, type]) => [name, { title: name, type }]);
  return {
    name: kind,
    type: 'object',
    properties: { profile: { allOf: [{ $ref: '#/definitions/base' }, { $ref: '#/definitions/custom' }] } },
    definitions: {
      base: { id: '#base', type: 'object', required, properties: Object.fromEntries(base) },
      custom: { id: '#custom', type: 'object', required: [], properties: Object.fromEntries(custom) },
    },
  };
}
