import type { RuleObject, Rules } from '../../mapping/contract.ts';
import type { Template } from '../contract.ts';

/** The first value of the first of these attributes that has one. */
function firstOf(...attributes: string[]): RuleObject {
  return { source: attributes.flatMap((attribute) => [`${attribute}[0]`, attribute]) };
}

const lastUpdated: RuleObject = { source: ['whenChanged', 'modifyTimestamp'], type: 'datetime' };

export const USER_RULES: Rules = {
  'user.email': firstOf('mail'),
  'user.name': firstOf('displayName', 'cn'),
  'user.username': firstOf('sAMAccountName', 'uid'),
  'user.first_name': firstOf('givenName'),
  'user.last_name': firstOf('sn'),
  'user.department': firstOf('department', 'departmentNumber', 'ou'),
  'user.title': firstOf('title'),
  'user.manager': firstOf('manager'),
  'user.location': firstOf('l'),
  last_updated: lastUpdated,
};

export const GROUP_RULES: Rules = {
  name: firstOf('cn'),
  description: firstOf('description'),
  last_updated: lastUpdated,
};

export const template: Template = {
  name: 'LDAP and Active Directory',
  description: 'Users, groups and memberships from OpenLDAP, Active Directory or another LDAP server.',
  connectionType: 'identity',
  authMethods: ['simple_bind'],
  defaultConfiguration: { start_tls: false },
  defaultSyncFrequency: 'hourly',
  supportsIncrementalSync: true,
  sampleFields: [
    { name: 'id', type: 'string', description: 'objectGUID or entryUUID', required: true, primaryKey: true },
    { name: 'dn', type: 'string', description: 'Distinguished name', required: true },
    { name: 'cn', type: 'string', description: 'Common name', required: true },
    { name: 'mail', type: 'string', description: 'E-mail address' },
    { name: 'title', type: 'string', description: 'Title' },
    { name: 'manager', type: 'string', description: "The manager's DN" },
  ],
};
