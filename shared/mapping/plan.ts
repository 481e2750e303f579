import { invalid } from '../api/problem.ts';
import type { Collection } from '../connectors/contract.ts';
import type { Rules } from './contract.ts';
import { startsWith } from './objects.ts';
import { overlayRules, ruleFault } from './overlay.ts';
import { isWithin } from './source-path.ts';
import { type Step, sourceNames, withBase } from './step.ts';

export const MANAGER = ['attributes', 'manager'];

/** A collection's rules, checked against each other and put in order. */
export interface Plan {
  /** Each step comes after those whose targets it reads. */
  steps: Step[];
  /** The steps that must wait for a record's links. */
  late: Set<Step>;
  /** The source fields that come from links. */
  linkFields: string[];
  /** The source fields that `on_demand` rules read. They are not passed through. */
  withheld: string[];
  dropped: string[][];
}

export function isOnDemand(step: Step): boolean {
  return step.rule.delivery === 'on_demand';
}

export function linkFieldsOf(collection: Collection): string[] {
  return [...(collection.memberships ? ['groups'] : []), ...(collection.grantFields ?? [])];
}

export function isLinkName(name: string, linkFields: string[]): boolean {
  return linkFields.some((field) => isWithin(name, field));
}

/** The other steps whose values a step reads. One that reads the whole record sees those written before it. */
export function dependenciesOf(step: Step, steps: Step[]): Step[] {
  const position = steps.indexOf(step);
  const reads = withBase(step).flatMap((part) => part.recordReads);
  return steps.filter(
    (other, index) =>
      other !== step &&
      reads.some((keys) => {
        const isWhole = keys.length === 0 || (keys.length === 1 && keys[0] === 'attributes');
        if (!isWhole) return startsWith(keys, other.keys) || startsWith(other.keys, keys);
        return index < position && startsWith(other.keys, keys) && (isOnDemand(step) || !isOnDemand(other));
      }),
  );
}

function refuse(step: Step, message: string): never {
  throw invalid(ruleFault(step.target, message));
}

function inDependencyOrder(steps: Step[]): Step[] {
  const ordered = new Set<Step>();
  function visit(step: Step, trail: Step[]): void {
    if (ordered.has(step)) return;
    if (trail.includes(step)) {
      refuse(step, `rules read each other in a circle: ${[...trail, step].map(({ target }) => target).join(', ')}`);
    }
    for (const dependency of dependenciesOf(step, steps)) visit(dependency, [...trail, step]);
    ordered.add(step);
  }
  for (const step of steps) visit(step, []);
  return [...ordered];
}

function findLateSteps(collection: Collection, steps: Step[], linkFields: string[]): Set<Step> {
  const late = new Set<Step>();
  const readsLink = (step: Step): boolean =>
    step.paths.some((path) => isLinkName(path.names[0] ?? '', linkFields)) ||
    (step.expression?.sourceReads ?? []).some(({ keys: [first] }) =>
      first === undefined ? linkFields.length > 0 : linkFields.includes(first),
    );
  const readsManager = (step: Step): boolean =>
    collection.name === 'users' &&
    !startsWith(step.keys, MANAGER) &&
    step.recordReads.some((keys) => startsWith(keys, MANAGER) || startsWith(MANAGER, keys));
  for (const step of steps) {
    const isDirect = withBase(step).some((part) => readsLink(part) || readsManager(part));
    if (isDirect || dependenciesOf(step, steps).some((other) => late.has(other))) late.add(step);
  }
  return late;
}

/** The withheld fields that no other rule publishes as they are. */
function findSecretFields({ steps, withheld }: Plan): string[] {
  const published = steps
    .filter((step) => !isOnDemand(step))
    .flatMap((step) => step.paths.flatMap((path) => path.names));
  return withheld.filter((name) => !published.includes(name));
}

function checkForLeaks(step: Step, plan: Plan, secretFields: string[]): void {
  const hidden = dependenciesOf(step, plan.steps).find(isOnDemand);
  if (hidden) refuse(step, `it reads ${hidden.target}, which is on_demand; make this rule on_demand too`);
  for (const name of withBase(step).flatMap(sourceNames)) {
    const contained = secretFields.find((field) => field !== name && isWithin(field, name));
    if (contained !== undefined) {
      refuse(step, `it reads an object that holds ${contained}, which is on_demand; read single fields, or drop it`);
    }
    if (plan.late.has(step) && secretFields.some((field) => isWithin(name, field))) {
      refuse(step, `it follows memberships or the manager, so ${name} would be stored; make this rule on_demand too`);
    }
  }
}

/** The engine needs these before it has links, and at every sync. */
function checkStructural(collection: Collection, step: Step, plan: Plan): void {
  const place = step.keys.join('.');
  const isUserField = collection.name === 'users' && ['attributes.manager', 'attributes.active'].includes(place);
  const isGroupName = collection.name === 'groups' && collection.memberships && place === 'name';
  if (place === 'id' || isUserField || isGroupName) {
    if (isOnDemand(step)) refuse(step, 'this target cannot be on_demand');
    if (plan.late.has(step)) refuse(step, 'this target cannot depend on groups, roles or the manager');
  }
  if (collection.memberships && place === 'groups' && isOnDemand(step)) {
    refuse(step, "a directory's memberships are always published");
  }
  if (collection.name === 'users' && isWithin(place, 'attributes.manager') && !isUserField) {
    refuse(step, "a user's manager is an id and has no parts to map");
  }
}

/** Throws a 422 where the rules are wrong. */
export function planMapping(collection: Collection, rules: Rules): Plan {
  const overlay = overlayRules(collection, rules);
  const linkFields = linkFieldsOf(collection);
  const steps = inDependencyOrder(overlay.steps);
  const late = findLateSteps(collection, steps, linkFields);
  const readOnDemand = steps.filter(isOnDemand).flatMap(withBase).flatMap(sourceNames);
  const withheld = readOnDemand.filter((name) => !isLinkName(name, linkFields));
  const plan = { steps, late, linkFields, withheld, dropped: overlay.dropped };
  const secretFields = findSecretFields(plan);
  for (const step of steps) {
    checkStructural(collection, step, plan);
    if (!isOnDemand(step)) checkForLeaks(step, plan, secretFields);
  }
  return plan;
}
