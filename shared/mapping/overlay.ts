import { type FieldError, invalid } from '../api/problem.ts';
import type { Collection } from '../connectors/contract.ts';
import type { Rule, RuleObject, Rules } from './contract.ts';
import { startsWith } from './objects.ts';
import { RuleError } from './rule-error.ts';
import { compileStep, type Step } from './step.ts';
import { targetKeys } from './target.ts';

export function ruleFault(target: string, message: string): FieldError {
  return { path: `mappings.${target}`, message };
}

/** The places in a record that are filled in whether or not a rule names them. */
function builtInRules(collection: Collection): Rules {
  return collection.name === 'users' && collection.memberships ? { 'user.groups': 'groups' } : {};
}

function asObject(collection: Collection, keys: string[], rule: NonNullable<Rule>): RuleObject {
  const object = typeof rule === 'string' ? { source: rule } : rule;
  if (collection.name !== 'users') return object;
  if (keys[0] === 'id') return { ...object, type: 'string' };
  if (keys[0] !== 'groups' && keys[0] !== 'roles') return object;
  if (object.type && object.type !== 'array') throw new RuleError(`a user's ${keys[0]} are always an array`);
  return { ...object, type: 'array' };
}

/** Keeps the replaced rule where the new one reads its own target, and as the fallback of a name or e-mail. */
function replace(collection: Collection, step: Step, replaced: Step | undefined): Step {
  const fallsBack = step.keys.length === 1 && (step.keys[0] === 'name' || step.keys[0] === 'email');
  const readsItself = step.recordReads.some((keys) => startsWith(keys, step.keys));
  if (replaced && (fallsBack || readsItself)) return { ...step, base: replaced, fallsBack };
  if (!readsItself) return step;
  if (!collection.passThrough) throw new RuleError('the expression reads its own target, which no default rule fills');
  return { ...step, base: compileStep(collection, { ...step, rule: { source: step.keys.at(-1) } }) };
}

export interface Overlay {
  steps: Step[];
  /** Places that a null rule empties. */
  dropped: string[][];
}

/** Compiles the provider's rules with the user's laid over them, or throws a 422 that names each wrong rule. */
export function overlayRules(collection: Collection, rules: Rules): Overlay {
  const steps = new Map<string, Step>();
  const dropped: string[][] = [];
  const customTargets = new Map<string, string>();
  const faults: FieldError[] = [];

  function add(target: string, rule: Rule, isCustom: boolean): void {
    const keys = targetKeys(collection.name, target);
    const place = keys.join('.');
    if (isCustom && customTargets.has(place)) throw new RuleError(`this is ${customTargets.get(place)} again`);
    if (isCustom) customTargets.set(place, target);
    if (collection.name === 'groups' && collection.memberships && keys[0] === 'members') {
      throw new RuleError("a group's members come from the directory and cannot be mapped");
    }
    const replaced = steps.get(place);
    steps.delete(place);
    if (rule === null) {
      dropped.push(keys);
      return;
    }
    const step = compileStep(collection, { target, keys, rule: asObject(collection, keys, rule), isCustom });
    steps.set(place, replace(collection, step, replaced));
  }

  for (const layer of [builtInRules(collection), collection.rules, rules]) {
    for (const [target, rule] of Object.entries(layer)) {
      try {
        add(target, rule, layer === rules);
      } catch (error) {
        if (!(error instanceof RuleError)) throw error;
        faults.push(ruleFault(target, error.message));
      }
    }
  }
  for (const step of steps.values()) {
    const outer = [...steps.values()].find((other) => other !== step && startsWith(step.keys, other.keys));
    if (outer) faults.push(ruleFault(step.target, `it lies inside ${outer.target}; drop one of the two with null`));
  }
  if (faults.length > 0) throw invalid(...faults);
  return { steps: [...steps.values()], dropped };
}
