import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { Field, FieldType } from '../contract.ts';

const DEEPEST_NESTING = 5;
const MOST_FIELDS = 2000;
const DATE = /^\d{4}-\d\d-\d\d$/;
const DATETIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;

/** The fields that a sample of records shows, nested names dotted. A field is required if every record has a value. */
export function inferFields(records: JsonObject[]): Field[] {
  const valuesByName = new Map<string, Json[]>();

  function visit(object: JsonObject, prefix: string, depth: number): void {
    for (const [key, value] of Object.entries(object)) {
      const name = prefix + key;
      const isNested = isJsonObject(value) && depth < DEEPEST_NESTING && Object.keys(value).length > 0;
      if (isNested) visit(value, `${name}.`, depth + 1);
      else if (valuesByName.has(name)) valuesByName.get(name)?.push(value);
      else if (valuesByName.size < MOST_FIELDS) valuesByName.set(name, [value]);
    }
  }
  for (const record of records) visit(record, '', 1);

  const names = [...valuesByName.keys()];
  return [...valuesByName].flatMap(([name, seen]) => {
    const values = seen.filter((value) => value !== null && value !== '');
    // An object that is null in one record is described by the fields that it has in another.
    if (values.every(isJsonObject) && names.some((other) => other.startsWith(`${name}.`))) return [];
    const required = values.length === records.length;
    const field: Field = { name, type: commonType(values), required, nullable: !required, inferred: true };
    return [values[0] === undefined ? field : { ...field, example: values[0] }];
  });
}

function commonType(values: Json[]): FieldType {
  const types = new Set(values.map(typeOf));
  if (types.has('number')) types.delete('integer');
  const [only] = types;
  return only && types.size === 1 ? only : 'string';
}

function typeOf(value: Json): FieldType {
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'string') return Array.isArray(value) ? 'array' : 'object';
  if (DATE.test(value)) return 'date';
  return DATETIME.test(value) ? 'datetime' : 'string';
}
