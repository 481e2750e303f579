import type { Json } from '../../json.ts';
import type { FieldType } from '../contract.ts';
import { exactNumber } from '../kit/exact-number.ts';
import type { Column, ValueKind } from './dialect.ts';

const DATE_TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d(?:\.\d+)?)(?:\+00(?::00)?)?$/;
/** MySQL stores "no date" as a zero month or day. */
const ZERO_DATE = /^\d{4}-(00-\d\d|\d\d-00)/;

const FIELD_TYPES: Record<ValueKind, FieldType> = {
  text: 'string',
  padded: 'string',
  binary: 'string',
  integer: 'integer',
  decimal: 'number',
  float: 'number',
  boolean: 'boolean',
  date: 'date',
  datetime: 'datetime',
  json: 'object',
  set: 'array',
};

export function fieldType(column: Column): FieldType {
  return column.isArray ? 'array' : FIELD_TYPES[column.kind];
}

export function isNumeric(column: Column): boolean {
  return column.kind === 'integer' || column.kind === 'decimal' || column.kind === 'float';
}

function parseJson(text: string, readNumber: (digits: string) => Json): Json {
  return JSON.parse(text, (_key: string, value: Json, context?: { source?: string }) =>
    typeof value === 'number' ? readNumber(context?.source ?? String(value)) : value,
  );
}

function decodeScalar(kind: ValueKind, text: string): Json {
  switch (kind) {
    case 'text':
      return text;
    case 'padded':
      return text.replace(/ +$/, '');
    case 'integer':
    case 'decimal':
    case 'float':
      return exactNumber(text);
    case 'boolean':
      return text === 't' || text === 'true' || text === '1';
    case 'date':
      return ZERO_DATE.test(text) ? null : text;
    case 'datetime':
      return ZERO_DATE.test(text) ? null : text.replace(DATE_TIME, '$1T$2Z');
    case 'json':
      return parseJson(text, exactNumber);
    case 'binary':
      return text.replace(/^\\x/, '').toLowerCase();
    case 'set':
      return text === '' ? [] : text.split(',');
  }
}

function decodeElements(kind: ValueKind, value: Json): Json {
  if (Array.isArray(value)) return value.map((element) => decodeElements(kind, element));
  return value === null ? null : decodeScalar(kind, String(value));
}

/** A value as it is published. An array arrives as JSON. Throws a `SyntaxError` for JSON that is not valid. */
export function decodeValue(column: Column, text: string | null | undefined): Json {
  if (text === null || text === undefined) return null;
  if (!column.isArray || column.kind === 'json') return decodeScalar(column.kind, text);
  return decodeElements(column.kind, parseJson(text, String));
}
