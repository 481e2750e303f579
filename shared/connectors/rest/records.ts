import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { LIMITS } from '../../limits.ts';
import type { RecordRef, SkippedRecord, SourceRecord } from '../contract.ts';
import { isSecretName } from '../kit/secret-names.ts';
import { SourceError } from '../source-error.ts';
import type { RestCollection } from './configuration.ts';
import { valueAt } from './value-at.ts';

export interface Batch {
  records: SourceRecord[];
  deleted: RecordRef[];
  skipped: SkippedRecord[];
}

const NOT_DELETED: (Json | undefined)[] = [undefined, null, false, 0, '', 'false', '0'];
const NOT_ACTIVE: (Json | undefined)[] = [false, 0, 'false', '0'];

export function itemsOf(collection: RestCollection, body: unknown): Json[] {
  const items = valueAt(body, collection.record_path);
  if (Array.isArray(items)) return items;
  const lists = isJsonObject(body) ? Object.keys(body).filter((key) => Array.isArray(body[key])) : [];
  const where = collection.record_path ? `at "${collection.record_path}"` : 'at its top';
  const hint = lists.length > 0 ? ` It has one at "${lists[0]}".` : '';
  throw new SourceError(
    'malformed',
    `The reply for ${collection.name} has no list ${where}.${hint} Check record_path.`,
  );
}

export function idOf(collection: RestCollection, item: Json | undefined): string | undefined {
  const key = valueAt(item, collection.key);
  return typeof key === 'number' || (typeof key === 'string' && key !== '') ? String(key) : undefined;
}

export function toBatch(collection: RestCollection, items: Json[]): Batch {
  const { name, key } = collection;
  const batch: Batch = { records: [], deleted: [], skipped: [] };
  const ids = new Set<string>();
  for (const item of items) {
    const id = idOf(collection, item);
    if (id === undefined || !isJsonObject(item)) {
      batch.skipped.push({ collection: name, reason: `The record has no "${key}".` });
      continue;
    }
    if (ids.has(id)) throw new SourceError('configuration', `Two ${name} share a "${key}". Choose a unique key.`);
    ids.add(id);
    if (isDeleted(collection, item)) batch.deleted.push({ collection: name, id });
    else batch.records.push({ collection: name, id, data: readable(collection, item), ...activity(collection, item) });
  }
  return batch;
}

export function missingKeyError({ name, key }: RestCollection, setting: string): SourceError {
  return new SourceError('configuration', `No record in the reply for ${name} has a "${key}". Check ${setting}.`);
}

function isDeleted({ deleted_field }: RestCollection, item: JsonObject): boolean {
  return deleted_field !== undefined && !NOT_DELETED.includes(valueAt(item, deleted_field));
}

function activity(collection: RestCollection, item: JsonObject): { active?: boolean } {
  const { name, active_field, active_values = [true, 1] } = collection;
  if (!active_field) return name === 'users' ? { active: !NOT_ACTIVE.includes(item.active) } : {};
  // Only a listed value counts, so a status that the API adds later lets nobody in.
  const value = valueAt(item, active_field);
  return { active: typeof value !== 'object' && active_values.some((listed) => String(listed) === String(value)) };
}

function readable({ fields }: RestCollection, item: JsonObject): JsonObject {
  const kept = Object.entries(item).filter(([name, value]) =>
    fields ? fields.includes(name) : !looksSecret(name, value),
  );
  return Object.fromEntries(kept.map(([name, value]) => [name, withoutSecrets(value)]));
}

/** Whether a secret is set, or when it changed, is no secret. */
function looksSecret(name: string, value: Json): boolean {
  const isHarmless = typeof value === 'boolean' || (typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value));
  return !isHarmless && isSecretName(name);
}

function withoutSecrets(value: Json, depth = 0): Json {
  // The mapper refuses anything this deep, and reports it.
  if (typeof value !== 'object' || value === null || depth > LIMITS.jsonDepth) return value;
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(item, depth + 1));
  const kept = Object.entries(value).filter(([name, inner]) => !looksSecret(name, inner));
  return Object.fromEntries(kept.map(([name, inner]) => [name, withoutSecrets(inner, depth + 1)]));
}
