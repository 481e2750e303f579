import type { Connection } from '../connections/connection.ts';
import type { Collection, Field, FieldType, Source, SourceSchema } from '../connectors/contract.ts';
import { fingerprint, type JsonObject } from '../json.ts';
import type { Key, Services } from '../platform/ports.ts';
import type { Rules } from './contract.ts';
import { passThroughPlace } from './pass-through.ts';
import { planMapping } from './plan.ts';
import { isWithin } from './source-path.ts';
import { sourceNames, withBase } from './step.ts';
import { loadRules } from './store.ts';

/** Keeps a collection's baseline inside one item, and the changes inside a run and an event. */
const MAX_FIELDS = 2500;
const MAX_CHANGES = 100;

/** How far a field's presence can be relied on: the source declares it, or every or some samples had it. */
type Evidence = 'declared' | 'always' | 'sometimes';
/** The type is null while no sample has shown a value. */
type KnownField = [name: string, type: FieldType | null, evidence: Evidence];

interface Baseline {
  /** What else decides which fields are seen. When it changes, a difference says nothing about the source. */
  circumstances: string;
  fields: KnownField[];
}

type FieldChange = {
  field: string;
  change: 'added' | 'removed' | 'retyped';
  from: FieldType | null;
  to: FieldType | null;
};

/** Types that two samples of one field can show. */
const FAMILIES: Partial<Record<FieldType, FieldType>> = { integer: 'number', date: 'string', datetime: 'string' };

function baselineKey(connection: Connection, collection: string): Key {
  return { partition: `schema#${connection.id}`, sort: collection };
}

/** The names of the fields that the last full sync knew of. */
export async function rememberedFields(
  services: Services,
  connection: Connection,
  collection: string,
): Promise<string[]> {
  const baseline = await services.table.get<Baseline>(baselineKey(connection, collection));
  return baseline?.value.fields.map(([name]) => name) ?? [];
}

function toKnown(field: Field): KnownField {
  if (!field.inferred) return [field.name, field.type, 'declared'];
  return [field.name, field.example === undefined ? null : field.type, field.required ? 'always' : 'sometimes'];
}

function isRetyped([, from, before]: KnownField, [, to, now]: KnownField): boolean {
  if (from === null || to === null) return false;
  if (before === 'declared' && now === 'declared') return from !== to;
  return (FAMILIES[from] ?? from) !== (FAMILIES[to] ?? to);
}

/** A field that only some samples have comes and goes with the sample, so it is remembered and not reported. */
function compare(known: KnownField[], seen: KnownField[]): { changes: FieldChange[]; fields: KnownField[] } {
  const unseen = new Map(known.map((field) => [field[0], field]));
  const changes: FieldChange[] = [];
  const fields = seen.map((now): KnownField => {
    const [field, type, evidence] = now;
    const before = unseen.get(field);
    unseen.delete(field);
    if (!before && evidence !== 'sometimes') changes.push({ field, change: 'added', from: null, to: type });
    if (before && isRetyped(before, now)) {
      changes.push({ field, change: 'retyped', from: before[1], to: type });
    }
    const wasSporadic = evidence === 'always' && before?.[2] === 'sometimes';
    return [field, type ?? before?.[1] ?? null, wasSporadic ? 'sometimes' : evidence];
  });
  for (const before of unseen.values()) {
    const [field, type, evidence] = before;
    if (evidence === 'sometimes') fields.push(before);
    else changes.push({ field, change: 'removed', from: type, to: null });
  }
  return { changes, fields: fields.slice(0, MAX_FIELDS) };
}

function withBrokenMappings(collection: Collection, rules: Rules, changes: FieldChange[]): JsonObject[] {
  const plan = planMapping(collection, rules);
  return changes.map((change) => {
    const { field } = change;
    const readers = plan.steps.filter((step) =>
      withBase(step)
        .flatMap(sourceNames)
        .some((name) => name !== '' && (isWithin(name, field) || isWithin(field, name))),
    );
    const column = field.split('.')[0] as string;
    const passedThrough = collection.passThrough && passThroughPlace(collection, plan, column) ? [field] : [];
    const broken = change.change === 'added' ? [] : [...readers.map((step) => step.target), ...passedThrough];
    return { collection: collection.name, ...change, broken_mappings: broken };
  });
}

async function changesIn(
  services: Services,
  connection: Connection,
  schema: SourceSchema,
  collection: Collection,
): Promise<FieldChange[]> {
  const table = schema.tables.find((candidate) => candidate.collection === collection.name);
  // An empty collection has no samples, which is not the loss of every field.
  if (!table || table.fields.length === 0) return [];
  const seen = table.fields.slice(0, MAX_FIELDS).map(toKnown);
  // A source that may not read its schema warns, and falls back on samples.
  const isDegraded = table.fields.some((field) => field.inferred) && (schema.warnings ?? []).length > 0;
  const circumstances = fingerprint([connection.configuration, isDegraded]);

  const key = baselineKey(connection, collection.name);
  const stored = (await services.table.get<Baseline>(key))?.value;
  const { changes, fields } =
    stored?.circumstances === circumstances ? compare(stored.fields, seen) : { changes: [], fields: seen };
  const next: Baseline = { circumstances, fields };
  if (fingerprint(next) !== fingerprint(stored)) await services.table.put(key, next);
  return changes;
}

/**
 * Compares the source's fields with those of the last check. Each change is reported once, as
 * `{collection, field, change, from, to, broken_mappings}`, those that break a mapping first.
 */
export async function checkDrift(
  services: Services,
  connection: Connection,
  opened: { source: Source; collections: Collection[] },
): Promise<JsonObject[]> {
  const schema = await opened.source.describe();
  const rules = await loadRules(services, connection.id);
  const all: JsonObject[] = [];
  for (const collection of opened.collections) {
    const changes = await changesIn(services, connection, schema, collection);
    if (changes.length > 0) all.push(...withBrokenMappings(collection, rules[collection.name] ?? {}, changes));
  }
  if (all.length === 0) return [];

  const harm = (change: JsonObject): number => (change.broken_mappings as string[]).length;
  const changes = all.sort((a, b) => harm(b) - harm(a)).slice(0, MAX_CHANGES);
  await services.events.emit('Schema Drifted', {
    tenant: connection.tenant,
    connection_id: connection.id,
    provider: connection.provider,
    change_count: all.length,
    changes,
  });
  return changes;
}
