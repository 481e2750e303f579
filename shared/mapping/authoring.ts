import { invalid } from '../api/problem.ts';
import { type Connection, policyPath } from '../connections/connection.ts';
import type { Collection, Field, SourceSchema } from '../connectors/contract.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { JsonObject } from '../json.ts';
import type { Services } from '../platform/ports.ts';
import { loadDefinition } from '../sources/definition.ts';
import { askSource, type SourceUse } from '../sources/open-source.ts';
import { SECOND } from '../time.ts';
import type { Rules } from './contract.ts';
import { dataSchema } from './data-schema.ts';
import { rememberedFields } from './drift.ts';
import { planMapping } from './plan.ts';
import { loadRules, saveRules } from './store.ts';
import { warnAboutRules } from './warnings.ts';

/** The source's fields only add warnings and names, so a slow source must not hold up the reply. */
const DESCRIBE_TIME = 8 * SECOND;

export interface CollectionMappings {
  collection: string;
  mappings: Rules;
  defaults: Rules;
}

/** The named collection, or else the first. */
export async function chooseCollection(services: Services, connection: Connection, name?: string): Promise<Collection> {
  const { collections } = await loadDefinition(services, connection);
  const collection = collections.find((candidate) => name === undefined || candidate.name === name);
  if (collection) return collection;
  throw invalid({ path: 'collection', message: `must be one of ${collections.map((each) => each.name).join(', ')}` });
}

export function fieldsOf(schema: SourceSchema, collection: Collection): Field[] {
  return schema.tables.find((table) => table.collection === collection.name)?.fields ?? [];
}

/** The live schema, or the reason why it cannot be had just now. */
export async function tryDescribe(
  services: Services,
  connection: Connection,
  use: SourceUse,
): Promise<SourceSchema | SourceError> {
  try {
    return await askSource(services, connection, use, ({ source }) => source.describe(), DESCRIBE_TIME);
  } catch (error) {
    if (error instanceof SourceError) return error;
    throw error;
  }
}

export const FIELDS_UNCHECKED = "The source's field names could not be checked; test the connection to see why.";

export async function readMappings(
  services: Services,
  connection: Connection,
  collection: Collection,
): Promise<CollectionMappings> {
  const saved = await loadRules(services, connection.id);
  return { collection: collection.name, mappings: saved[collection.name] ?? {}, defaults: collection.rules };
}

/** Replaces the user's rules, and returns warnings. Wrong rules are a 422; a source that is down is no obstacle. */
export async function replaceMappings(
  services: Services,
  connection: Connection,
  { collection, rules, actor }: { collection: Collection; rules: Rules; actor: string },
): Promise<string[]> {
  const plan = planMapping(collection, rules);
  const { localField } = await loadDefinition(services, connection, { [collection.name]: rules });
  if (localField?.isOnDemand) {
    const message = `${localField.name} is correlate.local, whose value is stored, and so cannot be on_demand`;
    throw invalid({ path: 'mappings', message });
  }
  await saveRules(services, connection.id, collection.name, rules);
  if (Object.keys(rules).length === 0) return [];
  const schema = await tryDescribe(services, connection, { purpose: 'mappings', actor });
  if (schema instanceof SourceError) return [...warnAboutRules(collection, plan, []), FIELDS_UNCHECKED];
  return warnAboutRules(collection, plan, fieldsOf(schema, collection));
}

/** Asks the source only where fields are passed through, and does without it if a sync has seen them. */
export async function connectionSchema(services: Services, connection: Connection, actor: string): Promise<JsonObject> {
  const [{ collections, options }, rules] = await Promise.all([
    loadDefinition(services, connection),
    loadRules(services, connection.id),
  ]);

  async function withRemembered(live: SourceSchema | SourceError): Promise<Map<string, string[]>> {
    const names = new Map<string, string[]>();
    for (const collection of collections.filter((each) => each.passThrough)) {
      const remembered = await rememberedFields(services, connection, collection.name);
      if (live instanceof SourceError && remembered.length === 0) throw live;
      const current = live instanceof SourceError ? undefined : fieldsOf(live, collection);
      // Samples may miss what an earlier one showed; a declared schema misses nothing.
      const isComplete = current?.length && !current.some((field) => field.inferred);
      names.set(collection.name, [...(current ?? []).map((field) => field.name), ...(isComplete ? [] : remembered)]);
    }
    return names;
  }

  const fieldNames = collections.some((collection) => collection.passThrough)
    ? await withRemembered(await tryDescribe(services, connection, { purpose: 'schema', actor }))
    : undefined;
  const described = collections.map((collection) => ({
    collection,
    plan: planMapping(collection, rules[collection.name] ?? {}),
    fieldNames: fieldNames?.get(collection.name) ?? [],
  }));
  return dataSchema(`data.${policyPath(connection).join('.')}`, described, options.include_inactive);
}
