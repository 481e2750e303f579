import type { Collection } from '../connectors/contract.ts';
import { fingerprint, type Json, type JsonObject } from '../json.ts';
import type { Draft, Links, Mapper, ReportProblem, Rules } from './contract.ts';
import { compileLateInputs } from './late-inputs.ts';
import { member, setValueAt, startsWith, valueAt } from './objects.ts';
import { compilePassThrough } from './pass-through.ts';
import { dependenciesOf, isLinkName, isOnDemand, MANAGER, type Plan, planMapping } from './plan.ts';
import { RuleError } from './rule-error.ts';
import { runStep, type Step, type StepInput, withBase } from './step.ts';

export interface MapperOptions {
  includeInactive: boolean;
  /** For a live lookup, whose result is never published: `on_demand` rules apply too. */
  includeOnDemand?: boolean;
}

function valueOrReport(step: Step, input: StepInput, report?: ReportProblem): Json | undefined {
  try {
    return runStep(step, input);
  } catch (error) {
    if (!(error instanceof RuleError)) throw error;
    report?.(step.target, error.message);
    return undefined;
  }
}

function asReference(value: Json | undefined): string | undefined {
  const single = Array.isArray(value) && value.length === 1 ? value[0] : value;
  const id = member(single, 'id') ?? single;
  return typeof id === 'string' || typeof id === 'number' ? String(id) : undefined;
}

/** Writes into a record whose `attributes` is its own, without copying that each time. */
function put(record: JsonObject, keys: string[], value: Json | undefined, isUsers: boolean): void {
  if (!isUsers) setValueAt(record, keys, value);
  else if (keys[0] === 'attributes') setValueAt(record.attributes as JsonObject, keys, value, 1);
  else setValueAt(record, keys, value ?? (keys[0] === 'groups' || keys[0] === 'roles' ? [] : undefined));
}

function pathsReadBy(step: Step, plan: Plan): string[] {
  const names = withBase(step).flatMap((part) => [
    ...part.paths.map((path) => path.names[0] ?? ''),
    ...(part.expression?.sourceReads ?? []).map((read) => read.keys.join('.')),
  ]);
  return [...new Set(names)].filter((name) => name !== '' && !isLinkName(name, plan.linkFields));
}

function describeRules(plan: Plan): Pick<Mapper, 'sourcePaths' | 'fingerprints' | 'customTargets'> {
  const published = plan.steps.filter((step) => !isOnDemand(step));
  const digests = new Map<Step, string>();
  for (const step of published) {
    // A value changes with the rules that it reads as much as with its own.
    const dependencies = dependenciesOf(step, plan.steps).map((other) => digests.get(other));
    digests.set(step, fingerprint([withBase(step).map((part) => part.rule), dependencies]));
  }
  return {
    sourcePaths: [...new Set(plan.steps.flatMap((step) => pathsReadBy(step, plan)))],
    fingerprints: Object.fromEntries([...digests].map(([step, digest]) => [step.keys.join('.'), digest])),
    customTargets: Object.fromEntries(
      published.filter((step) => step.isCustom).map((step) => [step.keys.join('.'), pathsReadBy(step, plan)]),
    ),
  };
}

/** Compiles a collection's default rules with the user's laid over them. Wrong rules are a 422. */
export function compileMapper(collection: Collection, rules: Rules, options: MapperOptions): Mapper {
  const plan = planMapping(collection, rules);
  const isUsers = collection.name === 'users';
  const steps = plan.steps.filter((step) => options.includeOnDemand || !isOnDemand(step));
  const early = steps.filter((step) => !plan.late.has(step));
  const late = steps.filter((step) => plan.late.has(step));
  const lateInputs = compileLateInputs(late, plan.linkFields);
  const passThrough = collection.passThrough ? compilePassThrough(collection, plan) : undefined;
  const managerStep = isUsers ? early.find((step) => startsWith(step.keys, MANAGER)) : undefined;
  const activeKeys = isUsers ? ['attributes', 'active'] : ['active'];
  const activeStep = early.find((step) => startsWith(step.keys, activeKeys));

  function draft(source: Parameters<Mapper['draft']>[0], report?: ReportProblem): Draft {
    const { id, data } = source;
    const record: JsonObject = isUsers ? { id, groups: [], roles: [], attributes: {} } : { id };
    const result: Draft = { record };
    const showsActive = options.includeInactive && (isUsers || source.active !== undefined);
    // A rule may call an account inactive, but never the reverse.
    const activeGiven = (mapped: Json | undefined): boolean => source.active !== false && mapped !== false;

    passThrough?.(data, record, report);
    if (isUsers && passThrough) for (const key of ['groups', 'roles']) record[key] = [record[key] ?? []].flat();
    if (showsActive) put(record, activeKeys, activeGiven(valueAt(record, activeKeys)), isUsers);

    const input: StepInput = { collection: collection.name, source: data, record, readPath: (path) => path.read(data) };
    for (const step of early) {
      const value = valueOrReport(step, input, report);
      if (step === managerStep) {
        const reference = asReference(value);
        if (reference !== undefined) result.managerReference = reference;
      } else if (step === activeStep && showsActive) {
        // A rule that gives no answer must not leave the account looking active.
        const isUnknown = value === undefined && source.active !== false;
        put(record, activeKeys, isUnknown ? undefined : activeGiven(value), isUsers);
      } else if (value !== undefined) put(record, step.keys, value, isUsers);
    }
    const inputs = lateInputs.capture(data);
    if (inputs) result.inputs = inputs;
    return result;
  }

  function finish({ record: drafted, inputs }: Draft, links: Links, report?: ReportProblem): JsonObject {
    const record = { ...drafted };
    if (isUsers) {
      record.attributes = { ...(drafted.attributes as JsonObject | undefined) };
      put(record, MANAGER, links.manager, isUsers);
    }
    if (late.length === 0) return record;

    for (const step of late) put(record, step.keys, undefined, isUsers);
    const areCurrent = lateInputs.areCurrent(inputs);
    const input = { collection: collection.name, record, ...lateInputs.restore(inputs, links) };
    const unknown: Step[] = [];
    for (const step of late) {
      const readsUnknown = unknown.length > 0 && dependenciesOf(step, steps).some((other) => unknown.includes(other));
      if (readsUnknown || (!areCurrent && lateInputs.areNeededBy(step))) {
        unknown.push(step);
        report?.(step.target, 'the rule has changed since this record was read; a full sync fills it in');
      } else put(record, step.keys, valueOrReport(step, input, report), isUsers);
    }
    return record;
  }

  return { draft, finish, ...describeRules(plan) };
}
