import type { Rules } from '../../mapping/contract.ts';
import type { Field, Template } from '../contract.ts';

const lastUpdated = { source: 'lastUpdated', type: 'datetime' } as const;

export const USER_RULES: Rules = {
  'user.email': 'profile.email',
  'user.name': { source: ['profile.displayName', 'fullName', 'profile.login'] },
  'user.username': 'profile.login',
  'user.first_name': 'profile.firstName',
  'user.last_name': 'profile.lastName',
  'user.department': 'profile.department',
  'user.title': 'profile.title',
  'user.manager': { source: ['profile.managerId', 'profile.manager'] },
  'user.location': 'profile.city',
  'user.cost_center': 'profile.costCenter',
  last_updated: lastUpdated,
};

export const MFA_RULES: Rules = { 'user.mfa_enabled': { source: 'mfa_enabled', type: 'boolean' } };

export const GROUP_RULES: Rules = {
  name: 'profile.name',
  description: 'profile.description',
  last_updated: lastUpdated,
};

/** The fields outside the profile, which Okta's schemas do not describe. */
export const USER_FIELDS: Field[] = [
  { name: 'id', type: 'string', description: "Okta's id of the user", required: true, primaryKey: true },
  { name: 'email', type: 'string', description: 'Primary e-mail address', required: true },
  { name: 'fullName', type: 'string', description: 'First and last name' },
  { name: 'status', type: 'string', description: 'Lifecycle status', required: true },
  { name: 'created', type: 'datetime', description: 'When the user was created', required: true },
  { name: 'lastLogin', type: 'datetime', description: 'The last sign-in' },
  { name: 'lastUpdated', type: 'datetime', description: 'The last change', required: true },
];

export const MFA_FIELD: Field = { name: 'mfa_enabled', type: 'boolean', description: 'Has an active second factor' };

export const GROUP_FIELDS: Field[] = [
  { name: 'id', type: 'string', description: "Okta's id of the group", required: true, primaryKey: true },
  { name: 'type', type: 'string', description: 'OKTA_GROUP, APP_GROUP or BUILT_IN', required: true },
  { name: 'lastUpdated', type: 'datetime', description: 'The last change to its profile', required: true },
];

export const template: Template = {
  name: 'Okta',
  description: 'Users, groups and memberships from an Okta org.',
  connectionType: 'identity',
  authMethods: ['api_token', 'oauth'],
  defaultConfiguration: { mfa_enabled: false },
  defaultSyncFrequency: 'hourly',
  supportsIncrementalSync: true,
  sampleFields: [
    ...USER_FIELDS,
    { name: 'profile.login', type: 'string', description: 'Username', required: true },
    { name: 'profile.department', type: 'string', description: 'Department' },
    { name: 'profile.title', type: 'string', description: 'Title' },
    { name: 'profile.managerId', type: 'string', description: "The manager's id, login or employee number" },
  ],
};
