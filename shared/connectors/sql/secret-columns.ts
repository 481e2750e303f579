import type { Column } from './dialect.ts';
import { isNumeric } from './values.ts';

/** Telling wherever they stand, also inside a name with no word breaks. */
const SECRET_PARTS =
  /passw(or)?d|pass(phrase|code|hash)|pw(d)?hash|secret(?!ar)|credential|(api|private|access|signing|encryption|session)key|(access|refresh|auth|api|session|reset)token|(recovery|backup)code|connectionstring|authenticationstring|securityanswer/;
const SECRET_WORDS = new Set('pass pw pwd token tokens jwt salt otp totp pin cvv cvc'.split(' '));
const COUNTING_WORDS = new Set(['id', 'count', 'attempts', 'version']);

/** Whether a column seems to hold a password or the like. When a secret changed, or whether it is set, is no secret. */
export function looksSecret(column: Column): boolean {
  if (column.kind === 'boolean' || column.kind === 'date' || column.kind === 'datetime') return false;
  const words = column.name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/);
  if (isNumeric(column) && COUNTING_WORDS.has(words.at(-1) ?? '')) return false;
  return SECRET_PARTS.test(words.join('')) || words.some((word) => SECRET_WORDS.has(word));
}
