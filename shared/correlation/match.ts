import { isJsonObject, type Json, type JsonObject } from '../json.ts';

function valueAt(object: JsonObject, path: string): Json | undefined {
  if (Object.hasOwn(object, path)) return object[path];
  const [first = '', ...rest] = path.split('.');
  const inner = Object.hasOwn(object, first) ? object[first] : undefined;
  return isJsonObject(inner) ? valueAt(inner, rest.join('.')) : undefined;
}

/**
 * The text by which a record is matched. The field may be written as a mapping target or as a path.
 * Only e-mail addresses are compared without regard to case; `007` and `7` are different numbers.
 */
export function matchValue(record: JsonObject, field: string): string | undefined {
  const name = field.replace(/^(user|resource)\./, '');
  const value = valueAt(record, field) ?? valueAt(record, name) ?? valueAt(record, `attributes.${name}`);
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim();
  // ASCII only: full case folding would make a look-alike, such as the Kelvin sign, equal to a letter.
  return (text.includes('@') ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text) || undefined;
}
