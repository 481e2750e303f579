// Turns a template's JSON Schema into form fields, and what was typed into them back into JSON.
import { ApiError } from '../api.ts';
import type { Values } from '../api-types.ts';
import { labelOf } from '../format.ts';

export interface Schema {
  type?: string | string[];
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  enum?: string[];
  description?: string;
  default?: unknown;
}

export interface SchemaField {
  /** From the root of the request, such as `credentials`, `oauth_token`, `client_id`. */
  keys: string[];
  /** The keys joined with dots, which is how the API names a field that it refuses. */
  path: string;
  label: string;
  kind: 'text' | 'number' | 'boolean' | 'list' | 'json';
  isRequired: boolean;
  schema: Schema;
}

/** What the user typed, by path. A field that was not touched is absent. */
export type Typed = Record<string, string | undefined>;

function typesOf(schema: Schema = {}): string[] {
  return [schema.type ?? [], ...(schema.anyOf ?? []).map(typesOf)].flat();
}

function isObject(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function valueAt(root: unknown, keys: string[]): unknown {
  return keys.reduce((value, key) => (isObject(value) ? value[key] : undefined), root);
}

function kindOf(schema: Schema, current: unknown): SchemaField['kind'] {
  const types = typesOf(schema);
  if (isObject(current)) return 'json';
  if (types.includes('boolean')) return 'boolean';
  if (types.includes('integer') || types.includes('number')) return 'number';
  if (types.includes('string')) return 'text';
  return typesOf(schema.items).includes('string') ? 'list' : 'json';
}

/** A field for each leaf of the schema that lies at `keys` in the request. `current` is the request so far. */
export function fieldsOf(schema: Schema, keys: string[], current: Values, isRequired = true): SchemaField[] {
  return Object.entries(schema.properties ?? {}).flatMap(([name, child]) => {
    const childKeys = [...keys, name];
    const isChildRequired = isRequired && (schema.required ?? []).includes(name);
    if (child.properties) return fieldsOf(child, childKeys, current, isChildRequired);
    return {
      keys: childKeys,
      path: childKeys.join('.'),
      label: labelOf(childKeys.slice(1).join(': ').replace('oauth_token: ', '')),
      kind: kindOf(child, valueAt(current, childKeys)),
      isRequired: isChildRequired,
      schema: child,
    };
  });
}

function isPlainName(value: unknown): boolean {
  return typeof value === 'string' && !/[\n,[{]/.test(value);
}

export function textOf({ kind }: SchemaField, value: unknown): string {
  if (value === undefined || value === null) return '';
  if (kind === 'list' && Array.isArray(value) && value.every(isPlainName)) return value.join('\n');
  return typeof value === 'object' ? JSON.stringify(value, null, 2) : String(value);
}

function parseField({ kind, path, label }: SchemaField, text: string): unknown {
  const trimmed = text.trim();
  if (trimmed === '') return undefined;
  // A password may begin or end with a space.
  if (kind === 'text') return text;
  if (kind === 'list' && !/^[[{]/.test(trimmed)) return trimmed.split(/\s*[\n,]\s*/).filter(Boolean);
  try {
    return JSON.parse(trimmed);
  } catch {
    const message = kind === 'number' ? 'must be a number' : 'must be valid JSON';
    throw new ApiError('invalid_request', `${label} ${message}.`, [{ path, message }]);
  }
}

/** A copy with the value set or removed. An object that is left empty goes too. */
function withValue(root: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  const { [key]: before, ...others } = isObject(root) ? root : {};
  const after = withValue(before, rest, value);
  const result = after === undefined ? others : { ...others, [key]: after };
  return Object.keys(result).length > 0 ? result : undefined;
}

/** Lays what was typed over the request so far, so that a value the form has no field for is kept. */
export function applyTyped(current: Values, fields: SchemaField[], typed: Typed): Values {
  let result: unknown = current;
  for (const field of fields) {
    const text = typed[field.path];
    if (text !== undefined) result = withValue(result, field.keys, parseField(field, text));
  }
  return isObject(result) ? result : {};
}
