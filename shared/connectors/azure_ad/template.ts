import type { Collection, Field, Template } from '../contract.ts';

export const COLLECTIONS: Collection[] = [
  {
    name: 'users',
    memberships: true,
    rules: {
      'user.email': { source: ['mail', 'userPrincipalName'] },
      'user.name': 'displayName',
      'user.username': 'userPrincipalName',
      'user.first_name': 'givenName',
      'user.last_name': 'surname',
      'user.department': 'department',
      'user.title': 'jobTitle',
      'user.manager': 'manager.id',
      'user.location': { source: ['officeLocation', 'city'] },
      'user.cost_center': 'employeeOrgData.costCenter',
      'user.user_type': 'userType',
    },
  },
  { name: 'groups', memberships: true, rules: { name: 'displayName', description: 'description' } },
];

function text(name: string, description: string): Field {
  return { name, type: 'string', description };
}

const ID: Field = { ...text('id', 'Object id'), required: true, nullable: false, primaryKey: true };

const USER_FIELDS: Field[] = [
  ID,
  { ...text('userPrincipalName', 'Sign-in name'), required: true, nullable: false },
  text('displayName', 'Full name'),
  text('givenName', 'First name'),
  text('surname', 'Last name'),
  text('mail', 'E-mail address'),
  { name: 'accountEnabled', type: 'boolean', description: 'Whether the account can sign in' },
  text('userType', 'Member or Guest'),
  text('department', 'Department'),
  text('jobTitle', 'Job title'),
  text('manager.id', "The manager's object id"),
  text('companyName', 'Company'),
  text('officeLocation', 'Office'),
  text('city', 'City'),
  text('country', 'Country or region'),
  text('usageLocation', 'Country code for licensing'),
  text('preferredLanguage', 'Preferred language'),
  text('mobilePhone', 'Mobile phone number'),
  { name: 'businessPhones', type: 'array', description: 'Work phone numbers' },
  text('employeeId', 'Employee number'),
  text('employeeType', 'Kind of worker'),
  text('employeeOrgData.division', 'Division'),
  text('employeeOrgData.costCenter', 'Cost centre'),
  { name: 'createdDateTime', type: 'datetime', description: 'When the account was made' },
  ...Array.from({ length: 15 }, (_, index) => text(`extensionAttribute${index + 1}`, 'Custom attribute')),
];

const GROUP_FIELDS: Field[] = [
  ID,
  text('displayName', 'Name'),
  text('description', 'Description'),
  text('mail', 'E-mail address'),
  { name: 'securityEnabled', type: 'boolean', description: 'Whether it is a security group' },
  { name: 'groupTypes', type: 'array', description: 'Unified for Microsoft 365; DynamicMembership' },
];

export const FIELDS = { users: USER_FIELDS, groups: GROUP_FIELDS };
export type Resource = keyof typeof FIELDS;

export const TEMPLATE: Template = {
  name: 'Microsoft Entra ID',
  description: 'Users, groups, nested membership and managers from Microsoft Entra ID (Azure AD).',
  connectionType: 'identity',
  authMethods: ['oauth'],
  defaultConfiguration: { graph_url: 'https://graph.microsoft.com' },
  defaultSyncFrequency: '15min',
  supportsIncrementalSync: true,
  sampleFields: USER_FIELDS,
};
