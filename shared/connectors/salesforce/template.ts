import type { Rules } from '../../mapping/contract.ts';
import type { Collection, Template } from '../contract.ts';
import type { ChosenObject } from './configuration.ts';

export const DEFAULT_API_VERSION = '66.0';

export const template: Template = {
  name: 'Salesforce',
  description: 'Users, accounts, contacts and custom objects from a Salesforce org.',
  connectionType: 'crm',
  authMethods: ['oauth'],
  defaultConfiguration: { objects: ['User', 'Account', 'Contact'], api_version: DEFAULT_API_VERSION },
  defaultSyncFrequency: '15min',
  supportsIncrementalSync: true,
  sampleFields: [
    { name: 'Id', type: 'string', description: 'User ID', required: true, example: '005000000000001AAA' },
    { name: 'Email', type: 'string', description: 'Email', required: true, example: 'user@corp.example' },
    { name: 'Department', type: 'string', description: 'Department', example: 'Sales' },
    { name: 'IsActive', type: 'boolean', description: 'Active', required: true, example: true },
    { name: 'Profile.Name', type: 'string', description: 'Profile', example: 'Standard User' },
    { name: 'UserRole.Name', type: 'string', description: 'Role', example: 'Sales Manager' },
  ],
};

const LAST_UPDATED: Rules = {
  last_updated: { source: ['SystemModstamp', 'LastModifiedDate', 'CreatedDate'], type: 'datetime' },
};

const RESOURCE: Rules = {
  'resource.id': 'Id',
  'resource.name': 'Name',
  'resource.owner_id': 'OwnerId',
  ...LAST_UPDATED,
};

const RULES = new Map<string, Rules>([
  [
    'users',
    {
      'user.id': 'Id',
      'user.email': 'Email',
      'user.name': 'Name',
      'user.username': 'Username',
      'user.first_name': 'FirstName',
      'user.last_name': 'LastName',
      'user.department': 'Department',
      'user.title': 'Title',
      'user.manager': 'ManagerId',
      'user.roles': { source: 'UserRole.Name', type: 'array' },
      'user.profile': 'Profile.Name',
      'user.user_type': 'UserType',
      ...LAST_UPDATED,
    },
  ],
  [
    'accounts',
    {
      ...RESOURCE,
      'resource.type': 'Type',
      'resource.owner_email': 'Owner.Email',
      'resource.region': 'BillingCountry',
      'resource.industry': 'Industry',
      'resource.parent_id': 'ParentId',
    },
  ],
  [
    'contacts',
    {
      ...RESOURCE,
      'resource.email': 'Email',
      'resource.title': 'Title',
      'resource.department': 'Department',
      'resource.account_id': 'AccountId',
    },
  ],
]);

export function collectionFor({ collection, fields }: ChosenObject): Collection {
  return { name: collection, rules: RULES.get(collection) ?? RESOURCE, passThrough: fields !== 'mapped' };
}
