// The Table API sends every value as text, and in a policy "false" is true and "1" is above every number.
import type { Json } from '../../json.ts';
import { timestamp } from '../../time.ts';
import type { FieldType } from '../contract.ts';
import { exactNumber } from '../kit/exact-number.ts';

const DECIMAL = /^-?\d+(\.\d+)?$/;
const DATETIME = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/;

const FIELD_TYPES = new Map<string, FieldType>([
  ['boolean', 'boolean'],
  ['integer', 'integer'],
  ['longint', 'integer'],
  ['decimal', 'number'],
  ['float', 'number'],
  ['percent_complete', 'number'],
  ['glide_date', 'date'],
  ['glide_date_time', 'datetime'],
  ['due_date', 'datetime'],
  ['glide_list', 'array'],
]);

export function fieldType(internalType: string): FieldType {
  return FIELD_TYPES.get(internalType) ?? 'string';
}

/** Null for an empty value and for one that does not fit its type. With no type, flags and times are recognised. */
export function typedValue(text: string, internalType?: string): Json {
  if (text === '') return null;
  switch (internalType === undefined ? guessType(text) : fieldType(internalType)) {
    case 'boolean':
      return toBoolean(text);
    case 'integer':
    case 'number':
      return DECIMAL.test(text) ? exactNumber(text) : null;
    case 'datetime':
      return toTimestamp(text);
    case 'array':
      return text.split(',').filter(Boolean);
    default:
      return text;
  }
}

export function toBoolean(text: string): boolean | null {
  if (text === 'true' || text === '1') return true;
  return text === 'false' || text === '0' ? false : null;
}

/** Stored times are in UTC, though nothing in them says so. */
export function storedTime(milliseconds: number): string {
  return timestamp(milliseconds).slice(0, 19).replace('T', ' ');
}

function guessType(text: string): FieldType {
  if (text === 'true' || text === 'false') return 'boolean';
  return DATETIME.test(text) ? 'datetime' : 'string';
}

function toTimestamp(text: string): Json {
  return DATETIME.test(text) ? `${text.replace(' ', 'T')}Z` : null;
}
