import type { Collection } from '../connectors/contract.ts';
import { classifyField, higherSensitivity } from '../discovery/classifier.ts';
import type { RaisedFields } from '../discovery/raised-fields.ts';
import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import type { Rules, Sensitivity } from '../mapping/contract.ts';
import { isEmptyValue, startsWith, valueAt } from '../mapping/objects.ts';
import { dependenciesOf, planMapping } from '../mapping/plan.ts';
import { isWithin } from '../mapping/source-path.ts';
import { type Step, sourceNames } from '../mapping/step.ts';

/** How long the cache keeps a live answer, by its most sensitive field. */
export const CACHE_SECONDS: Record<Sensitivity, number> = {
  public: 3600,
  internal: 1800,
  confidential: 300,
  restricted: 60,
};

/** What every record has. Were these judged by name, no record could be public. */
const BOOKKEEPING = new Set(['id', 'last_updated', 'active', 'attributes.active']);

export interface Rating {
  sensitivity: Sensitivity;
  /** The paths of the restricted values that the record holds. */
  restricted: string[];
}

/** The names of the members of an object value, at any depth. */
function namesWithin(value: Json | undefined): string[] {
  if (Array.isArray(value)) return [...new Set(value.flatMap(namesWithin))];
  return isJsonObject(value) ? Object.entries(value).flatMap(([name, child]) => [name, ...namesWithin(child)]) : [];
}

/** Makes a function that rates a record by the labels on its rules, and by name and catalogue where there is none. */
export function compileRating(
  collection: Collection,
  rules: Rules,
  raised: RaisedFields,
): (record: JsonObject) => Rating {
  const { steps } = planMapping(collection, rules);
  const table = collection.name.replace(/^tables\./, '');
  const byName = (names: string[]): Sensitivity =>
    names.map((name) => classifyField({ name, table }).sensitivity).reduce(higherSensitivity, 'public');
  const byCatalogue = (names: string[]): Sensitivity =>
    raised
      .filter(([field]) => names.some((name) => isWithin(name, field) || isWithin(field, name)))
      .reduce<Sensitivity>((level, [, sensitivity]) => higherSensitivity(level, sensitivity), 'public');
  const byPlace = (keys: string[]): Sensitivity =>
    BOOKKEEPING.has(keys.join('.')) ? 'public' : byName(keys.slice(-1));

  const levels = new Map<Step, Sensitivity>();
  for (const step of steps) {
    // A value is as sensitive as what it is made from.
    const inherited = dependenciesOf(step, steps).map((other) => levels.get(other) ?? 'public');
    const sources = BOOKKEEPING.has(step.keys.join('.')) ? [] : sourceNames(step);
    const guessed = [byPlace(step.keys), byName(sources), byCatalogue(sourceNames(step)), ...inherited].reduce(
      higherSensitivity,
    );
    levels.set(step, step.rule.sensitivity ?? guessed);
  }

  return (record) => {
    const attributes = collection.name === 'users' ? Object.keys(record.attributes ?? {}) : undefined;
    const places = [
      ...Object.keys(record).flatMap((name) => (attributes && name === 'attributes' ? [] : [[name]])),
      ...(attributes ?? []).map((name) => ['attributes', name]),
    ];
    const unmapped = places.filter((keys) => !steps.some((step) => startsWith(step.keys, keys)));
    const fields = [
      ...unmapped.map((keys) => ({
        keys,
        level: higherSensitivity(byPlace(keys), byCatalogue(keys.slice(-1))),
        isLabelled: false,
      })),
      ...[...levels].map(([step, level]) => ({ keys: step.keys, level, isLabelled: !!step.rule.sensitivity })),
    ];

    const rating: Rating = { sensitivity: 'public', restricted: [] };
    for (const field of fields) {
      const value = valueAt(record, field.keys);
      // A labelled field counts even when absent: "no legal hold" must not outlive a new hold by an hour.
      if (isEmptyValue(value) && !field.isLabelled) continue;
      const level = field.isLabelled ? field.level : higherSensitivity(field.level, byName(namesWithin(value)));
      rating.sensitivity = higherSensitivity(rating.sensitivity, level);
      if (level === 'restricted' && !isEmptyValue(value)) rating.restricted.push(field.keys.join('.'));
    }
    return rating;
  };
}
