import { isReservedKey } from './clean.ts';
import { RuleError } from './rule-error.ts';

const PREFIX = /^(user|resource|api)\./;
const USER_TOP_LEVEL = new Set(['id', 'email', 'name', 'groups', 'roles', 'last_updated']);
const PROTOTYPE_KEYS = new Set(['__proto__', 'constructor', 'prototype']);
const MAX_DEPTH = 8;

/** Where a value of this name lives in a record of the collection. */
export function placeInRecord(collection: string, keys: string[]): string[] {
  const [first = ''] = keys;
  return collection !== 'users' || first === 'attributes' || USER_TOP_LEVEL.has(first) ? keys : ['attributes', ...keys];
}

/** A rule's target as keys into the record: `user.title` is `attributes`, `title`. */
export function targetKeys(collection: string, target: string): string[] {
  const names = target.replace(PREFIX, '').split('.');
  if (names.length > MAX_DEPTH) throw new RuleError(`a target has at most ${MAX_DEPTH} parts`);
  for (const name of names) {
    if (name.trim() === '') throw new RuleError('the target has an empty name in it');
    if (PROTOTYPE_KEYS.has(name) || isReservedKey(name) || !name.isWellFormed()) {
      throw new RuleError(`"${name}" is reserved and cannot be a target; choose another name`);
    }
  }
  const keys = placeInRecord(collection, names);
  if (collection !== 'users') return keys;
  if (keys[0] === 'attributes' && keys.length === 1) throw new RuleError('name one attribute, such as user.department');
  if (keys[0] !== 'attributes' && keys.length > 1) throw new RuleError(`a user's ${keys[0]} has no parts to map`);
  return keys;
}
