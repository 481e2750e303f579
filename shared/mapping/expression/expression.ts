import { EvaluationError, Optional, ParseError, type TypeCheckResult } from '@marcbachmann/cel-js';
import type { Json, JsonObject } from '../../json.ts';
import { formatDateTime } from '../dates.ts';
import { compilePick, type Read } from '../objects.ts';
import { MissingValueError, RuleError } from '../rule-error.ts';
import { environment, metered } from './environment.ts';
import { type Instrumented, instrument } from './instrument.ts';

/** Errors whose text names types alone. Others may quote a value from the source. */
const QUOTABLE_ERRORS = /overload|operand|condition|range$|zero$/;
const TOO_DEEP = 'the expression is nested too deeply; split it into several rules';

export interface Expression {
  sourceReads: Read[];
  recordReads: Read[];
  evaluate(source: JsonObject, record: JsonObject): Json;
}

/** The CEL library tells a value's type by its `constructor`, which a data key of that name would hide. */
function toCel(value: Json): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(toCel);
  const entries = Object.entries(value).map(([key, child]) => [key, toCel(child)] as const);
  return Object.hasOwn(value, 'constructor') ? new Map(entries) : Object.fromEntries(entries);
}

function fromCel(value: unknown): Json {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value !== 'object' || value === null) return (value ?? null) as Json;
  if (Array.isArray(value)) return value.map(fromCel);
  if (value instanceof Optional) return value.hasValue() ? fromCel(value.value()) : null;
  if (value instanceof Date) return formatDateTime(value.getTime());
  if (value instanceof Map || Object.getPrototypeOf(value) === Object.prototype) {
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    return Object.fromEntries(entries.map(([key, child]) => [key, fromCel(child)]));
  }
  throw new RuleError('the result has no JSON form; convert it with string() or int()');
}

function atPosition(error: NonNullable<TypeCheckResult['error']>, text: string): RuleError {
  const offset = error.range?.start ?? text.length;
  const lines = text.slice(0, offset).split('\n');
  const column = (lines.at(-1) ?? '').length + 1;
  return new RuleError(`${error.summary}, at position ${offset + 1} (line ${lines.length}, column ${column})`);
}

function rewrite(text: string): Instrumented {
  try {
    return instrument(environment.parse(text).ast);
  } catch (error) {
    if (error instanceof ParseError) throw atPosition(error, text);
    throw error instanceof RangeError ? new RuleError(TOO_DEEP) : error;
  }
}

function explainFailure(error: unknown, text: string): RuleError {
  if (error instanceof RuleError) return error;
  if (!(error instanceof EvaluationError)) return new RuleError('the expression cannot be worked out on this record');
  if (error.code === 'no_such_key' || error.code === 'index_out_of_bounds') {
    const key = error.summary.replace('No such key: ', '');
    const what = text.includes(`.${key}`) ? `"${key}"` : 'a key that the expression reads';
    return new MissingValueError(`${what} is missing; test for it with has(), or give the rule a default`);
  }
  const cause = QUOTABLE_ERRORS.test(error.code) ? error.summary : error.code.replaceAll('_', ' ');
  return new RuleError(`the expression failed: ${cause}`);
}

/** Compiles CEL over `source` and `record`, or throws an error that gives the position of the mistake. */
export function compileExpression(text: string): Expression {
  const { text: rewritten, reads } = rewrite(text);
  const { error } = environment.check(rewritten);
  if (error?.code === 'limit_exceeded') throw new RuleError(TOO_DEEP);
  if (error) {
    // Only the author's own text has positions that mean something to them.
    const original = environment.check(text).error;
    throw original?.code === error.code ? atPosition(original, text) : new RuleError(error.summary);
  }
  const run = environment.parse(rewritten);
  const pickSource = compilePick(reads.source);
  const pickRecord = compilePick(reads.record);
  return {
    sourceReads: reads.source,
    recordReads: reads.record,
    evaluate(source, record) {
      try {
        return fromCel(metered(() => run({ source: toCel(pickSource(source)), record: toCel(pickRecord(record)) })));
      } catch (failure) {
        throw explainFailure(failure, text);
      }
    },
  };
}
