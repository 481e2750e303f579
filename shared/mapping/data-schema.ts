import { collectionPath } from '../connections/connection.ts';
import type { Collection } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import type { RuleType } from './contract.ts';
import { member } from './objects.ts';
import { passThroughPlace } from './pass-through.ts';
import { isOnDemand, MANAGER, type Plan } from './plan.ts';

export interface DescribedCollection {
  collection: Collection;
  plan: Plan;
  /** The source's fields, where the collection passes them through. */
  fieldNames: string[];
}

const TEXT = { type: 'string' };
const TIME = { type: 'string', format: 'date-time' };
const COUNT = { type: 'integer' };
const TEXTS = { type: 'array', items: TEXT };

const METADATA = {
  type: 'object',
  properties: {
    provider: TEXT,
    connection_id: COUNT,
    user_count: COUNT,
    group_count: COUNT,
    record_count: COUNT,
    revision: COUNT,
    last_updated: TIME,
    last_synced: TIME,
    stale_after: TIME,
  },
};

function schemaOfType(type: RuleType | undefined): JsonObject {
  if (type === 'date') return { type: 'string', format: 'date' };
  if (type === 'datetime') return TIME;
  return type ? { type } : {};
}

function addProperty(parent: JsonObject, [key = '', ...rest]: string[], schema: JsonObject): void {
  parent.type = 'object';
  parent.properties ??= {};
  const properties = parent.properties as JsonObject;
  properties[key] = rest.length === 0 ? { ...schema } : (member(properties, key) ?? {});
  if (rest.length > 0) addProperty(properties[key] as JsonObject, rest, schema);
}

function recordSchema({ collection, plan, fieldNames }: DescribedCollection, includeInactive: boolean): JsonObject {
  const record: JsonObject = {};
  const isUsers = collection.name === 'users';
  // A dotted name is a column with a dot in it, or a part of an object.
  for (const field of new Set(fieldNames.flatMap((name) => [name, name.split('.')[0] as string]))) {
    const keys = passThroughPlace(collection, plan, field);
    if (keys) addProperty(record, keys, {});
  }
  addProperty(record, ['id'], isUsers ? TEXT : {});
  if (isUsers) for (const list of ['groups', 'roles']) addProperty(record, [list], { type: 'array' });
  for (const step of plan.steps) {
    // The name or e-mail that a rule falls back on may be of another type.
    if (!isOnDemand(step)) addProperty(record, step.keys, schemaOfType(step.fallsBack ? undefined : step.rule.type));
  }
  if (isUsers) addProperty(record, MANAGER, TEXT);
  if (includeInactive) addProperty(record, isUsers ? ['attributes', 'active'] : ['active'], { type: 'boolean' });
  if (collection.name === 'groups' && collection.memberships) addProperty(record, ['members'], TEXTS);
  return record;
}

/** The JSON Schema of what policies find at a connection's path. */
export function dataSchema(title: string, collections: DescribedCollection[], includeInactive: boolean): JsonObject {
  const schema: JsonObject = { $schema: 'http://json-schema.org/draft-07/schema#', title };
  for (const described of collections) {
    const record = recordSchema(described, includeInactive);
    // OPA ignores `additionalProperties`, but checks `users[id]` against the properties that are named.
    const keyed = { type: 'object', properties: { '<id>': record }, additionalProperties: record };
    addProperty(schema, collectionPath(described.collection.name), keyed);
  }
  addProperty(schema, ['metadata'], METADATA);
  addProperty(schema, ['_meta'], { type: 'object' });
  return schema;
}
