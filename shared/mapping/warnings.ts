import { closest } from 'fastest-levenshtein';
import type { Collection, Field } from '../connectors/contract.ts';
import { startsWith } from './objects.ts';
import { isLinkName, isOnDemand, MANAGER, type Plan } from './plan.ts';
import { isWithin } from './source-path.ts';
import { type Step, sourceNames } from './step.ts';

/** A field that a sample left empty may hold anything, as may a list or an object. */
function isKnown(name: string, fields: Field[]): boolean {
  return fields.some((field) => {
    const mayHaveParts = ['object', 'array'].includes(field.type) || (field.inferred && field.example === undefined);
    return isWithin(field.name, name) || (mayHaveParts && isWithin(name, field.name));
  });
}

/** Compares last parts too, since `departmnt` is far from `profile.department` as a whole. */
function nearestName(name: string, names: string[]): string {
  const spellings = new Map<string, string>();
  for (const known of names) spellings.set(known.slice(known.lastIndexOf('.') + 1).toLowerCase(), known);
  for (const known of names) spellings.set(known.toLowerCase(), known);
  return spellings.get(closest(name.toLowerCase(), [...spellings.keys()])) as string;
}

function unknownFields(step: Step, plan: Plan, fields: Field[]): string[] {
  if (fields.length === 0) return [];
  const reads = step.expression?.sourceReads.map((read) => [read.keys.join('.')]) ?? [];
  const known = [...fields.map((field) => field.name), ...plan.linkFields];
  return [...step.paths.map((path) => [...path.names, path.text]), ...reads]
    .filter((names) => !names.some((name) => isLinkName(name, plan.linkFields) || isKnown(name, fields)))
    .map(([name = '']) => `the source has no field "${name}"; the nearest is "${nearestName(name, known)}"`);
}

function unknownTargets(collection: Collection, step: Step, plan: Plan): string[] {
  if (collection.passThrough) return [];
  const builtIn = [['id'], ['groups'], ['roles'], ['attributes', 'active'], MANAGER];
  const places = [...builtIn, ...plan.steps.map((other) => other.keys)];
  const names = places.map((place) => place.join('.'));
  return step.recordReads
    .filter((keys) => !places.some((place) => startsWith(keys, place) || startsWith(place, keys)))
    .map((keys) => keys.join('.'))
    .map((name) => `no rule fills record.${name}; the nearest is record.${nearestName(name, names)}`);
}

function surprises(collection: Collection, step: Step, plan: Plan): string[] {
  const { source, expression } = step.rule;
  const found: string[] = [];
  if (step.keys[0] === 'id' && source !== 'id')
    found.push("this sets the id field only; records stay keyed by the source's own id");
  if (collection.memberships && step.keys[0] === 'groups' && (expression !== undefined || source !== 'groups')) {
    found.push("a group's members still come from the directory, so they may not agree with this list");
  }
  if (!isOnDemand(step)) return found;
  for (const name of new Set(sourceNames(step))) {
    const publisher = plan.steps.find((other) => !isOnDemand(other) && sourceNames(other).includes(name));
    if (publisher) found.push(`${publisher.target} reads ${name} too and is published; drop it with null if need be`);
    else if (collection.passThrough && expression !== undefined) {
      found.push(`${name} is no longer published, since an on_demand rule reads it; give it a rule to keep it`);
    }
  }
  return found;
}

/** What is allowed in the user's rules but probably not meant. `fields` is empty where the source's are unknown. */
export function warnAboutRules(collection: Collection, plan: Plan, fields: Field[]): string[] {
  const warnings = plan.steps
    .filter((step) => step.isCustom)
    .flatMap((step) =>
      [
        ...unknownFields(step, plan, fields),
        ...unknownTargets(collection, step, plan),
        ...surprises(collection, step, plan),
      ].map((warning) => `${step.target}: ${warning}`),
    );
  return [...new Set(warnings)];
}
