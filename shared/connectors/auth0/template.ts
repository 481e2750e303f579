import type { Collection, Field, Template } from '../contract.ts';

export const ROLES_FIELD = 'roles';
export const ORGANIZATION_ROLES_FIELD = 'organization_roles';

// Access attributes come from `app_metadata` alone: applications often let people edit their own `user_metadata`.
export const COLLECTIONS: Collection[] = [
  {
    name: 'users',
    memberships: true,
    grantFields: [ROLES_FIELD, ORGANIZATION_ROLES_FIELD],
    rules: {
      'user.email': 'email',
      'user.email_verified': { source: 'email_verified', type: 'boolean' },
      'user.name': 'name',
      'user.username': 'username',
      'user.first_name': 'given_name',
      'user.last_name': 'family_name',
      'user.department': 'app_metadata.department',
      'user.title': 'app_metadata.title',
      'user.manager': 'app_metadata.manager',
      'user.location': 'app_metadata.location',
      'user.cost_center': 'app_metadata.cost_center',
      'user.roles': ROLES_FIELD,
      'user.organization_roles': ORGANIZATION_ROLES_FIELD,
      last_updated: { source: 'updated_at', type: 'datetime' },
    },
  },
  // An organization's `name` is unique; its `display_name` is not.
  { name: 'groups', memberships: true, rules: { name: 'name', description: 'display_name' } },
];

const KEY = { type: 'string', required: true, nullable: false, primaryKey: true } as const;

export const USER_FIELDS: Field[] = [
  { name: 'user_id', description: 'User id, with its provider', ...KEY },
  { name: 'email', type: 'string', description: 'E-mail address' },
  { name: 'email_verified', type: 'boolean', description: 'Whether the user has proved the address' },
  { name: 'name', type: 'string', description: 'Full name' },
  { name: 'username', type: 'string', description: 'Sign-in name' },
  { name: 'nickname', type: 'string', description: 'Nickname' },
  { name: 'given_name', type: 'string', description: 'First name' },
  { name: 'family_name', type: 'string', description: 'Last name' },
  { name: 'blocked', type: 'boolean', description: 'Whether an administrator has blocked the account' },
  { name: 'created_at', type: 'datetime', description: 'When the account was made' },
  { name: 'updated_at', type: 'datetime', description: 'The last change or sign-in' },
  { name: 'last_login', type: 'datetime', description: 'The last sign-in' },
];

export const GRANT_FIELDS: Field[] = [
  { name: ROLES_FIELD, type: 'array', description: 'Roles across the tenant' },
  { name: ORGANIZATION_ROLES_FIELD, type: 'object', description: 'Roles within each organization, by its name' },
];

export const ORGANIZATION_FIELDS: Field[] = [
  { name: 'id', description: 'Organization id', ...KEY },
  { name: 'name', type: 'string', description: 'Unique name', required: true, nullable: false },
  { name: 'display_name', type: 'string', description: 'Name shown to people' },
];

export const TEMPLATE: Template = {
  name: 'Auth0',
  description: 'Users, roles and organizations from an Auth0 tenant of any size.',
  connectionType: 'identity',
  authMethods: ['oauth'],
  defaultConfiguration: { organizations: true, group_roles: false },
  defaultSyncFrequency: 'hourly',
  supportsIncrementalSync: false,
  sampleFields: [...USER_FIELDS, ...GRANT_FIELDS],
};
