import type { Collection } from '../connectors/contract.ts';
import type { Json, JsonObject } from '../json.ts';
import { clean } from './clean.ts';
import type { RuleObject } from './contract.ts';
import { convert } from './convert.ts';
import { compileExpression, type Expression } from './expression/expression.ts';
import { setValueAt } from './objects.ts';
import { MissingValueError, RuleError } from './rule-error.ts';
import { compileSourcePath, hasValue, type SourcePath } from './source-path.ts';
import { placeInRecord } from './target.ts';

/** One compiled rule. */
export interface Step {
  /** As the author spelt it. */
  target: string;
  /** Where the value goes in the record. */
  keys: string[];
  rule: RuleObject;
  /** The user's rule rather than the provider's. */
  isCustom: boolean;
  paths: SourcePath[];
  expression?: Expression;
  /** The places in the record that the expression reads. */
  recordReads: string[][];
  /** The default rule that this one replaces, where it is still needed. */
  base?: Step;
  /** Whether `base` applies where this rule finds nothing. */
  fallsBack?: boolean;
}

/** What a step reads from. */
export interface StepInput {
  collection: string;
  source: JsonObject;
  record: JsonObject;
  readPath(path: SourcePath): Json | undefined;
}

export function compileStep(collection: Collection, step: Pick<Step, 'target' | 'keys' | 'rule' | 'isCustom'>): Step {
  const { rule } = step;
  if (rule.source !== undefined && rule.expression !== undefined) {
    throw new RuleError('give either a source or an expression, not both');
  }
  if (rule.source === undefined && rule.expression === undefined && rule.default === undefined) {
    throw new RuleError('give a source, an expression or a default');
  }
  try {
    typed(rule.default, rule);
  } catch {
    throw new RuleError(`the default is not a valid ${rule.type ?? 'value'}`);
  }
  const expression = rule.expression === undefined ? undefined : compileExpression(rule.expression);
  return {
    ...step,
    paths: [rule.source ?? []].flat().map((path) => compileSourcePath(path, collection.fallbackPrefixes)),
    expression,
    recordReads: (expression?.recordReads ?? []).map(({ keys }) =>
      keys.length === 0 ? keys : placeInRecord(collection.name, keys),
    ),
  };
}

/** The step and the default rule behind it. */
export function withBase(step: Step): Step[] {
  return step.base ? [step, step.base] : [step];
}

/** The dotted names of the source fields whose values the step's own rule reads. */
export function sourceNames(step: Step): string[] {
  const reads = step.expression?.sourceReads.filter((read) => !read.presenceOnly) ?? [];
  return [...step.paths.flatMap((path) => path.names), ...reads.map((read) => read.keys.join('.'))];
}

function typed(value: Json | undefined, rule: RuleObject): Json | undefined {
  return hasValue(value) ? clean(rule.type ? convert(value, rule.type) : value) : undefined;
}

function recordSeenBy(step: Step, input: StepInput): JsonObject {
  if (step.recordReads.length === 0) return input.record;
  const record = { ...input.record };
  if (step.base) setValueAt(record, step.keys, runStep(step.base, input));
  // A user's `record.title` is short for `record.attributes.title`.
  return input.collection === 'users' ? { ...(record.attributes as JsonObject), ...record } : record;
}

function findValue(step: Step, input: StepInput): Json | undefined {
  for (const path of step.paths) {
    const value = input.readPath(path);
    if (value !== undefined) return value;
  }
  try {
    return step.expression?.evaluate(input.source, recordSeenBy(step, input));
  } catch (error) {
    if (error instanceof MissingValueError && (step.fallsBack || step.rule.default !== undefined)) return undefined;
    throw error;
  }
}

/** The step's value for one record. A default stands in for a missing value, never for a wrong one. */
export function runStep(step: Step, input: StepInput): Json | undefined {
  const value = typed(findValue(step, input), step.rule) ?? typed(step.rule.default, step.rule);
  return value ?? (step.fallsBack && step.base ? runStep(step.base, input) : undefined);
}
