import type { Json, JsonObject } from '../json.ts';
import { LIMITS } from '../limits.ts';
import { RuleError } from './rule-error.ts';

/** OPAL drops keys that start with `_sa`, `_deleted` marks a tombstone, and `__proto__` is JavaScript's. */
export function isReservedKey(key: string): boolean {
  return key[0] === '_' && (key.startsWith('_sa') || key === '_deleted' || key === '__proto__');
}

/** The key under which a source's field is published. */
export function publishedKey(key: string): string {
  return isReservedKey(key) ? `_${key}` : key.toWellFormed();
}

/** A whole number beyond 2^53 may have been rounded on its way here. */
export function isExactNumber(value: number): boolean {
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
}

/** A copy that every channel carries unchanged, or undefined where there is no value. */
export function clean(value: Json | undefined, depth = 0): Json | undefined {
  if (typeof value === 'string') return value === '' ? undefined : value.toWellFormed();
  if (typeof value === 'number') {
    if (!isExactNumber(value)) throw new RuleError('the number is too large to carry exactly, or is not finite');
    return value === 0 ? 0 : value;
  }
  if (typeof value !== 'object' || value === null) return value ?? undefined;
  if (depth >= LIMITS.jsonDepth) throw new RuleError(`the value is nested more than ${LIMITS.jsonDepth} deep`);
  // A list keeps its blanks, because its positions may carry meaning.
  if (Array.isArray(value)) return value.map((item) => clean(item, depth + 1) ?? item ?? null);
  const cleaned: JsonObject = {};
  for (const key of Object.keys(value)) {
    const name = publishedKey(key);
    const child = name !== key && Object.hasOwn(value, name) ? undefined : clean(value[key], depth + 1);
    if (child !== undefined) cleaned[name] = child;
  }
  return cleaned;
}
