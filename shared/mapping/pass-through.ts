import type { Collection } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import { clean, publishedKey } from './clean.ts';
import type { ReportProblem } from './contract.ts';
import { setValueAt } from './objects.ts';
import type { Plan } from './plan.ts';
import { RuleError } from './rule-error.ts';
import { isWithin } from './source-path.ts';
import { placeInRecord } from './target.ts';

/** Where a source field is published under its own name; nowhere if a rule takes its place or withholds it. */
export function passThroughPlace(collection: Collection, plan: Plan, field: string): string[] | undefined {
  const isUsers = collection.name === 'users';
  const name = publishedKey(field);
  const keys = isUsers && name === 'attributes' ? [name, name] : placeInRecord(collection.name, [name]);
  const place = keys.join('.');
  const isTaken = [...plan.steps.map((step) => step.keys), ...plan.dropped].some((taken) =>
    isWithin(taken.join('.'), place),
  );
  const isWithheld = plan.withheld.some((hidden) => isWithin(hidden, field) || isWithin(field, hidden));
  const isDerived = isUsers ? field === 'id' || field === 'manager' : collection.memberships && field === 'members';
  return isTaken || isWithheld || isDerived || plan.linkFields.includes(field) ? undefined : keys;
}

const MAX_REMEMBERED_FIELDS = 5000;

/** Makes a function that copies a source record's own fields into a record. */
export function compilePassThrough(
  collection: Collection,
  plan: Plan,
): (data: JsonObject, record: JsonObject, report?: ReportProblem) => void {
  const places = new Map<string, string[] | undefined>();
  return (data, record, report) => {
    if (places.size > MAX_REMEMBERED_FIELDS) places.clear();
    for (const field of Object.keys(data)) {
      if (!places.has(field)) places.set(field, passThroughPlace(collection, plan, field));
      const keys = places.get(field);
      const name = keys?.at(-1);
      if (!keys || name === undefined || (name !== field && Object.hasOwn(data, name))) continue;
      try {
        const value = clean(data[field]);
        if (value !== undefined) setValueAt(record, keys, value);
      } catch (error) {
        if (!(error instanceof RuleError)) throw error;
        report?.(field, error.message);
      }
    }
  };
}
