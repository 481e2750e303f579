import { LIMITS } from '../limits.ts';

/** Why OPA or OPAL could not keep a record under this id, if they could not. */
export function idFault(id: unknown): string | undefined {
  if (typeof id !== 'string' || id === '') return 'it has no id';
  if (id === '.' || id === '..') return 'its id would address the parent path in OPA';
  if (id.startsWith('_sa')) return 'OPAL drops keys that start with "_sa"';
  if (id.length > LIMITS.recordIdLength) return `its id is longer than ${LIMITS.recordIdLength} characters`;
  return id.isWellFormed() ? undefined : 'its id is not valid Unicode';
}
