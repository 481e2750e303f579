import { randomBytes } from 'node:crypto';

let sequence = 0;

/** The text that the ids made at a time start with. */
export function idStartAt(milliseconds: number): string {
  return milliseconds.toString(36).padStart(9, '0');
}

/** An id that sorts by time, and within one process by order of making. */
export function timeOrderedId(now: number): string {
  sequence = (sequence + 1) % 36 ** 3;
  return `${idStartAt(now)}${sequence.toString(36).padStart(3, '0')}${randomBytes(5).toString('hex')}`;
}

export function isTimeOrderedId(text: string | undefined): text is string {
  return /^[0-9a-z]{22}$/.test(text ?? '');
}
