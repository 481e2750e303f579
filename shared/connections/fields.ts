import * as z from 'zod';
import type { Field, SourceTable } from '../connectors/contract.ts';
import { classifyField } from '../discovery/classifier.ts';
import { isJsonObject } from '../json.ts';
import { SENSITIVITIES } from '../mapping/contract.ts';

/** Keeps the reply far below Lambda's limit. Discovery has no such cap. */
export const MAX_FIELDS = 8000;
const MAX_TEXT_LENGTH = 200;

export const fieldSchema = z.object({
  name: z.string(),
  type: z.string(),
  description: z.string(),
  required: z.boolean(),
  nullable: z.boolean(),
  sensitivity: z.enum(SENSITIVITIES),
  example: z.unknown(),
  table: z.string().optional(),
  collection: z.string().optional(),
  source_path: z.string().describe('How a mapping rule names the field.'),
});
export type FieldView = z.infer<typeof fieldSchema>;

/** An object, or a login that is an e-mail address, can be more sensitive than its field's name suggests. */
function isPlainExample(example: Field['example']): boolean {
  const text = JSON.stringify(example ?? null);
  const isNested = [example].flat().some((value) => isJsonObject(value) || Array.isArray(value));
  return !isNested && text.length <= MAX_TEXT_LENGTH && !text.includes('@');
}

export function viewField(field: Field, table?: SourceTable, isQualified = false): FieldView {
  const { name, type, description = '' } = field;
  const { sensitivity } = classifyField({ name, type, description, table: table?.name });
  const showsExample = (sensitivity === 'public' || sensitivity === 'internal') && isPlainExample(field.example);
  return {
    name: isQualified ? `${table?.name}.${name}` : name,
    type,
    description: description.slice(0, MAX_TEXT_LENGTH),
    required: field.required ?? false,
    nullable: field.nullable ?? !field.required,
    sensitivity,
    example: showsExample ? (field.example ?? null) : null,
    table: table?.name,
    collection: table?.collection,
    source_path: name,
  };
}

/** The default collection's fields go by their own names, as `profile.department`. All others are `Table.field`. */
export function viewFields(tables: SourceTable[], defaultCollection: string | undefined): FieldView[] {
  const isQualified = ({ collection }: SourceTable): boolean =>
    !collection || collection !== defaultCollection || collection.startsWith('tables.');
  return tables
    .toSorted((a, b) => Number(!a.collection) - Number(!b.collection))
    .flatMap((table) => table.fields.map((field) => ({ field, table })))
    .slice(0, MAX_FIELDS)
    .map(({ field, table }) => viewField(field, table, isQualified(table)));
}
