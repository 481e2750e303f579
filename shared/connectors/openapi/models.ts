import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { Field, FieldType, SourceRecord, SourceTable } from '../contract.ts';
import { type FlatSchema, flattenSchema } from './flatten-schema.ts';
import { referenceName } from './references.ts';
import { extensionsOf, listOf, type Spec, textOf, withoutAbsent } from './spec.ts';

export interface Model {
  record: SourceRecord;
  table: SourceTable;
  warning?: string;
}

interface Property {
  name: string;
  required: boolean;
  schema: FlatSchema;
  /** The model that it, or each of its items, is. */
  model?: string;
}

const DEEPEST_FIELD = 4;
const MOST_FIELDS = 2000;
const FIELD_TYPES: FieldType[] = ['number', 'integer', 'boolean', 'array', 'object'];

export function readModels(spec: Spec): Model[] {
  return spec.models.map(([name, node]) => {
    const schema = flattenSchema(spec, node);
    const properties = propertiesOf(spec, schema);
    const description = textOf(schema.keywords.description);
    const data = withoutAbsent({
      ...extensionsOf(schema.keywords),
      name,
      type: schema.type,
      description,
      enum: schema.keywords.enum,
      required: properties.filter(({ required }) => required).map((property) => property.name),
      properties: Object.fromEntries(properties.map((property) => [property.name, publishedProperty(property)])),
    });
    const isBroken = schema.hasBrokenReference || properties.some((property) => property.schema.hasBrokenReference);
    return {
      record: { collection: 'schemas', id: name, data },
      table: { name, description, fields: fieldsOf(spec, properties) },
      warning: isBroken ? `A $ref in the schema ${name} leads nowhere, so part of it is missing.` : undefined,
    };
  });
}

function propertiesOf(spec: Spec, parent: FlatSchema): Property[] {
  return [...parent.properties].map(([name, node]) => {
    const schema = flattenSchema(spec, node);
    const model = modelName(node) ?? modelName(schema.keywords.items);
    return { name, required: parent.required.has(name), schema, model };
  });
}

/** A reference is often wrapped, to give it a description or to let it be null. */
function modelName(node: Json | undefined): string | undefined {
  if (!isJsonObject(node)) return undefined;
  const parts = [node, ...listOf(node.allOf), ...listOf(node.oneOf), ...listOf(node.anyOf)];
  const names = parts.flatMap((part) => referenceName(part) ?? []);
  return names.length === 1 ? names[0] : undefined;
}

function publishedProperty({ schema, required, model }: Property): JsonObject {
  const { type, nullable, keywords } = schema;
  return withoutAbsent({
    type,
    format: textOf(keywords.format),
    required,
    nullable,
    enum: keywords.enum,
    schema: model,
  });
}

/** An object written in place is described by its dotted fields. One that is a model has a table of its own. */
function fieldsOf(spec: Spec, topProperties: Property[]): Field[] {
  const fields: Field[] = [];
  function visit(properties: Property[], prefix: string, depth: number): void {
    for (const property of properties) {
      if (fields.length >= MOST_FIELDS) return;
      const field = toField(property, prefix);
      fields.push(field);
      const isInPlace = !property.model && depth < DEEPEST_FIELD;
      if (isInPlace) visit(propertiesOf(spec, property.schema), `${field.name}.`, depth + 1);
    }
  }
  visit(topProperties, '', 1);
  return fields;
}

function toField({ name, required, schema, model }: Property, prefix: string): Field {
  const { type, nullable, keywords } = schema;
  return {
    name: prefix + name,
    type: fieldType(type, keywords.format),
    nativeType: model && type === 'array' ? `${model}[]` : (model ?? textOf(keywords.format) ?? type),
    description: textOf(keywords.description),
    required,
    nullable,
    example: keywords.example ?? listOf(keywords.examples)[0],
  };
}

function fieldType(type: string | undefined, format: Json | undefined): FieldType {
  const known = FIELD_TYPES.find((candidate) => candidate === type);
  if (known) return known;
  if (format === 'date-time') return 'datetime';
  return format === 'date' ? 'date' : 'string';
}
