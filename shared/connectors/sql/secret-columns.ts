import { isSecretName, wordsOf } from '../kit/secret-names.ts';
import type { Column } from './dialect.ts';
import { isNumeric } from './values.ts';

const COUNTING_WORDS = new Set(['id', 'count', 'attempts', 'version']);

/** Whether a column seems to hold a password or the like. When a secret changed, or whether it is set, is no secret. */
export function looksSecret(column: Column): boolean {
  if (column.kind === 'boolean' || column.kind === 'date' || column.kind === 'datetime') return false;
  if (isNumeric(column) && COUNTING_WORDS.has(wordsOf(column.name).at(-1) ?? '')) return false;
  return isSecretName(column.name);
}
