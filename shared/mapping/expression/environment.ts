import { Environment, Optional } from '@marcbachmann/cel-js';
import { LRUCache } from 'lru-cache';
import { RE2JS } from 're2js';
import { LIMITS } from '../../limits.ts';
import { RuleError } from '../rule-error.ts';

const CHARACTERS_PER_STEP = 8;
const MAX_PATTERN_LENGTH = 500;
const SYNC = { async: false };

// Evaluation is synchronous, so one meter serves every expression.
let stepsLeft = 0;

function spend(steps: number): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) {
    throw new RuleError(`the expression takes more than ${LIMITS.expressionSteps} steps on this record`);
  }
}

/** Runs one evaluation on a fresh budget. */
export function metered<T>(evaluate: () => T): T {
  stepsLeft = LIMITS.expressionSteps;
  const result = evaluate();
  // CEL's `||` and `exists` swallow errors, the meter's included.
  spend(0);
  return result;
}

function itemsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Optional) return value.hasValue() ? [value.value()] : [];
  if (value instanceof Map) return [...value.values()];
  return typeof value === 'object' && value !== null ? Object.values(value) : [];
}

function payForSize<T>(value: T): T {
  if (typeof value === 'string' || value instanceof Uint8Array) spend(1 + value.length / CHARACTERS_PER_STEP);
  else if (typeof value !== 'object') spend(1);
  else {
    spend(1);
    if (value && !Array.isArray(value)) for (const key of Object.keys(value)) payForSize(key);
    for (const item of itemsOf(value)) payForSize(item);
  }
  return value;
}

const patterns = new LRUCache<string, RE2JS>({ max: 200 });

/** RE2, as CEL specifies: JavaScript's own patterns can take exponential time. */
export function compilePattern(pattern: string): RE2JS {
  let compiled = patterns.get(pattern);
  if (compiled) return compiled;
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw new RuleError(`a pattern has at most ${MAX_PATTERN_LENGTH} characters`);
  try {
    compiled = RE2JS.compile(pattern);
  } catch {
    throw new RuleError('the pattern is not a valid RE2 regular expression');
  }
  patterns.set(pattern, compiled);
  return compiled;
}

function matches(text: string, pattern: string): boolean {
  const compiled = compilePattern(pattern);
  spend((text.length * compiled.programSize()) / CHARACTERS_PER_STEP);
  return compiled.matcher(text).find();
}

function join(items: unknown[], separator: string): string {
  spend((items.length * separator.length) / CHARACTERS_PER_STEP);
  if (items.some((item) => typeof item !== 'string')) throw new RuleError('join() needs a list of strings');
  return items.join(separator);
}

function entryOf(table: unknown, key: unknown): unknown {
  const name = String(key);
  if (table instanceof Map) return table.get(name);
  return Object.hasOwn(table as object, name) ? (table as Record<string, unknown>)[name] : undefined;
}

/** One key gives its entry. A list of keys gives the list of their entries, each once. */
function lookup(keys: unknown, table: unknown, fallback?: unknown): unknown {
  if (!Array.isArray(keys)) return entryOf(table, keys) ?? fallback ?? null;
  const entries = keys.flatMap((key) => payForSize(entryOf(table, key) ?? []));
  return entries.length > 0 ? distinct(entries) : [fallback ?? []].flat();
}

function distinct(items: unknown[]): unknown[] {
  const identity = (item: unknown): string =>
    JSON.stringify(item, (_key, value) => (typeof value === 'bigint' ? Number(value) : value));
  return [...new Map(items.map((item) => [identity(item), item])).values()];
}

function extreme(items: unknown[], sign: 1 | -1): unknown {
  if (items.some((item) => typeof item !== 'number' && typeof item !== 'bigint')) {
    throw new RuleError('min() and max() need a list of numbers');
  }
  return items.toSorted((a, b) => sign * (Number(b) - Number(a)))[0] ?? null;
}

function exactly(value: bigint | number): number {
  if (typeof value === 'bigint' && !Number.isSafeInteger(Number(value))) {
    throw new RuleError('a whole number is too large to mix with a decimal one');
  }
  return Number(value);
}

const ARITHMETIC: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
};

function createEnvironment(): Environment {
  const created = new Environment({
    homogeneousAggregateLiterals: false,
    enableOptionalTypes: true,
    limits: { maxAstNodes: 20_000, maxDepth: 250, maxListElements: 2000, maxMapEntries: 2000 },
  })
    .registerVariable('source', 'dyn')
    .registerVariable('record', 'dyn');
  // CEL reads every JSON number as a double, and by itself refuses to add 1 to one.
  for (const [operator, apply] of Object.entries(ARITHMETIC)) {
    const mixed = (left: bigint | number, right: bigint | number): number => apply(exactly(left), exactly(right));
    created.registerOperator(`double ${operator} int: double`, mixed);
    created.registerOperator(`int ${operator} double: double`, mixed);
  }
  created.registerOperator('double % double', (left, right) => left % right);

  const functions: Record<string, (...values: never[]) => unknown> = {
    'lookup(dyn, map): dyn': lookup,
    'lookup(dyn, map, dyn): dyn': lookup,
    'list.distinct(): list<dyn>': distinct,
    'list.flatten(): list<dyn>': (items: unknown[]) => items.flat(),
    'max(list): dyn': (items: unknown[]) => extreme(items, 1),
    'min(list): dyn': (items: unknown[]) => extreme(items, -1),
    // What `instrument` writes into an expression.
    '_use(dyn): dyn': payForSize,
    '_search(dyn): dyn': (value: unknown) => (Array.isArray(value) ? payForSize(value) : value),
    '_loop(dyn, int): dyn': (range: unknown, stepsEach: bigint) => {
      spend(itemsOf(range).length * Number(stepsEach));
      return range;
    },
    'string._matches(string): bool': matches,
    'list._join(string): string': join,
  };
  for (const [signature, handler] of Object.entries(functions)) {
    created.registerFunction(signature, { handler: handler as (...values: unknown[]) => unknown, ...SYNC });
  }
  return created;
}

export const environment = createEnvironment();
