import { expect, test } from 'vitest';
import { suggestMappings } from '../../shared/mapping/suggest.ts';

const fields = (...names) => names.map((name) => ({ name, type: 'string' }));

test("a directory's fields are suggested for the user targets", () => {
  const found = fields('manager.email', 'profile.email', 'profile.manager', 'profile.managerId', 'Clearance_Level__c');
  expect(suggestMappings({ name: 'users', memberships: true, rules: {} }, found)).toEqual({
    'user.email': 'profile.email',
    'user.manager': 'profile.managerId',
    'user.groups': { source: 'groups', type: 'array' },
    'user.clearance_level': { source: 'Clearance_Level__c', type: 'number' },
  });
});

test("a table's columns are suggested for the resource targets", () => {
  expect(suggestMappings({ name: 'tables.assets', rules: {} }, fields('owned_by', 'u_env', 'colour'))).toEqual({
    'resource.owner_id': 'owned_by',
    'resource.environment': 'u_env',
  });
});

test("suggests the provider's own rule over a raw field of the same name", () => {
  const rules = { 'user.employment_status': 'derived.employment_status' };
  expect(suggestMappings({ name: 'employees', rules }, fields('employment_status'))).toEqual(rules);
});
