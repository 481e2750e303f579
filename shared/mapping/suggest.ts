import type { Collection, Field } from '../connectors/contract.ts';
import type { Rules } from './contract.ts';
import { linkFieldsOf } from './plan.ts';
import { STANDARD_TARGETS } from './standard-targets.ts';

const PEOPLE = /(^|[._])(users?|employees?|workers?|contacts?|people|persons?|staff)$/i;
/** Objects that hold the record's own fields, unlike `manager` in `manager.email`. */
const CONTAINERS = /^(profile|attributes|app_metadata|fields|properties|employeeOrgData)\./;

/** Drops the marks of a custom field (`u_`, `__c`), case and separators. */
function plainName(field: Field): string {
  return field.name
    .replace(CONTAINERS, '')
    .replace(/^(u_|cf_|custom_)|__c$/gi, '')
    .replace(/[^a-z\d]/gi, '')
    .toLowerCase();
}

function kindOf(collection: Collection): keyof typeof STANDARD_TARGETS {
  if (collection.name === 'endpoints') return 'api';
  return PEOPLE.test(collection.name) ? 'user' : 'resource';
}

/** Rules from the discovered fields to the standard targets, in the form that `PUT …/mappings` takes. */
export function suggestMappings(collection: Collection, fields: Field[]): Rules {
  const kind = kindOf(collection);
  const fieldsByName = Map.groupBy(fields, plainName);
  const linkFields = linkFieldsOf(collection);
  const suggestions: Rules = {};
  for (const [target, { names, type }] of Object.entries(STANDARD_TARGETS[kind])) {
    const candidates = names.split(' ').flatMap((name) => fieldsByName.get(name) ?? []);
    const source = kind === 'user' && linkFields.includes(target) ? target : candidates[0]?.name;
    if (source === undefined) continue;
    // The provider's own rule may know more than a name does, such as how to tell a leaver.
    const standard = collection.rules[`${kind}.${target}`] ?? collection.rules[target];
    suggestions[`${kind}.${target}`] = standard ?? (type ? { source, type } : source);
  }
  return suggestions;
}
