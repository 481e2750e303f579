import type { Rules } from '../../mapping/contract.ts';
import type { Collection, Template } from '../contract.ts';
import { type Configuration, chosenTables } from './configuration.ts';
import { tableCollection } from './names.ts';

export const template: Template = {
  name: 'ServiceNow',
  description: 'Users, groups, roles and any table of a ServiceNow instance.',
  connectionType: 'itsm',
  authMethods: ['basic', 'oauth', 'api_key'],
  defaultConfiguration: { tables: [] },
  defaultSyncFrequency: '15min',
  supportsIncrementalSync: true,
  sampleFields: [
    {
      name: 'sys_id',
      type: 'string',
      description: 'Sys ID',
      required: true,
      example: '3f1c9a7e5b2d4c6f8a0e1b3d5f7a9c2e',
    },
    { name: 'email', type: 'string', description: 'Email', example: 'user@corp.example' },
    { name: 'department.name', type: 'string', description: 'Department', example: 'IT' },
    { name: 'active', type: 'boolean', description: 'Active', example: true },
    { name: 'roles', type: 'array', description: 'Roles, inherited ones included', example: ['itil'] },
  ],
};

const LAST_UPDATED: Rules = { last_updated: { source: 'sys_updated_on', type: 'datetime' } };

const USER_RULES: Rules = {
  'user.id': 'sys_id',
  'user.email': 'email',
  'user.name': 'name',
  'user.username': 'user_name',
  'user.first_name': 'first_name',
  'user.last_name': 'last_name',
  'user.title': 'title',
  'user.department': { source: ['department.name', 'department'] },
  'user.location': { source: ['location.name', 'location'] },
  'user.cost_center': { source: ['cost_center.name', 'cost_center'] },
  'user.manager': 'manager',
  'user.roles': 'roles',
  'user.locked_out': { source: 'locked_out', type: 'boolean' },
  ...LAST_UPDATED,
};

const GROUP_RULES: Rules = { id: 'sys_id', name: 'name', description: 'description', ...LAST_UPDATED };

export function collections(configuration: Configuration): Collection[] {
  return [
    { name: 'users', rules: USER_RULES, memberships: true, grantFields: ['roles'] },
    { name: 'groups', rules: GROUP_RULES, memberships: true },
    ...chosenTables(configuration).map(({ name }) => ({ name: tableCollection(name), rules: {}, passThrough: true })),
  ];
}
