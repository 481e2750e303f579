import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { listOf, type Spec, textOf } from './spec.ts';

/** A schema with its `$ref`, `allOf`, `oneOf` and `anyOf` folded in, one level deep. */
export interface FlatSchema {
  /** Absent where alternatives disagree. */
  type?: string;
  nullable: boolean;
  /** Each keyword from the first part that has it. */
  keywords: JsonObject;
  /** Those of alternatives too. */
  properties: Map<string, Json>;
  /** What every instance must have, so nothing that only an alternative asks for. */
  required: Set<string>;
  hasBrokenReference: boolean;
}

// A long chain of allOf, shared by many models, would otherwise cost their product.
const MOST_PARTS = 500;

export function flattenSchema(spec: Spec, node: Json | undefined): FlatSchema {
  const flat: FlatSchema = {
    nullable: false,
    keywords: {},
    properties: new Map(),
    required: new Set(),
    hasBrokenReference: false,
  };
  const types = new Set<string>();
  const seen = new Set<Json>();

  function add(part: Json | undefined, isAlternative: boolean): void {
    if (!isJsonObject(part) || seen.has(part) || seen.size >= MOST_PARTS) return;
    seen.add(part);
    if (!isAlternative) flat.keywords = { ...part, ...flat.keywords };
    for (const type of [part.type ?? []].flat()) if (textOf(type)) types.add(String(type));
    flat.nullable ||= part.nullable === true || part['x-nullable'] === true;
    for (const [name, property] of Object.entries(isJsonObject(part.properties) ? part.properties : {})) {
      if (!flat.properties.has(name)) flat.properties.set(name, property);
    }
    if (!isAlternative) for (const name of listOf(part.required)) flat.required.add(textOf(name) ?? '');

    if (typeof part.$ref === 'string') {
      const target = spec.follow({ $ref: part.$ref });
      flat.hasBrokenReference ||= !target;
      add(target, isAlternative);
    }
    for (const inner of listOf(part.allOf)) add(inner, isAlternative);
    for (const inner of [...listOf(part.oneOf), ...listOf(part.anyOf)]) add(inner, true);
  }
  add(node, false);

  if (types.delete('null')) flat.nullable = true;
  if (types.size === 0 && flat.properties.size > 0) types.add('object');
  if (types.size === 1) [flat.type] = types;
  return flat;
}
