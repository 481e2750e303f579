import { isJsonObject, type Json } from '../../json.ts';

/** The value at a dotted path. A key may hold dots of its own, as `@odata.nextLink` does. `$` is the whole. */
export function valueAt(value: unknown, path = '$'): Json | undefined {
  return path === '$' ? (value as Json) : follow(value, path.replace(/^\$\./, '').split('.'));
}

function follow(value: unknown, names: string[]): Json | undefined {
  if (names.length === 0) return value as Json;
  if (!isJsonObject(value)) return undefined;
  for (let length = names.length; length > 0; length -= 1) {
    const key = names.slice(0, length).join('.');
    if (Object.hasOwn(value, key)) return follow(value[key], names.slice(length));
  }
  return undefined;
}
