import * as z from 'zod';
import type { SourceTable } from '../connectors/contract.ts';
import { fingerprint } from '../json.ts';
import { SENSITIVITIES } from '../mapping/contract.ts';
import { classifyField, higherSensitivity, type Labels } from './classifier.ts';

export const SOURCE_TYPES = ['pattern', 'llm', 'fallback', 'manual'] as const;
export const TAG_PATTERN = /^[a-z][a-z0-9_]{0,39}$/;

/** A field's metadata and labels. Never one of its values. */
export interface CatalogueField {
  name: string;
  type: string;
  description?: string;
  pattern: Labels;
  /** `question` is the digest of what was asked and of whom. Until a changed question is answered, these stand. */
  model?: Labels & { question: string };
  correction?: Correction;
}

export interface CatalogueTable {
  name: string;
  /** The collection that its records are published in, if any. */
  collection?: string;
  description?: string;
  fields: CatalogueField[];
}

export type Correction = Partial<Omit<Labels, 'confidence'>>;

export interface Catalogue {
  tables: CatalogueTable[];
  /** Corrections of fields that the source no longer shows, by `fieldKey`. A lost grant must not undo them. */
  dormantCorrections: Record<string, Correction>;
}

export const EMPTY_CATALOGUE: Catalogue = { tables: [], dormantCorrections: {} };

export const entrySchema = z.object({
  connection_id: z.int(),
  table: z.string(),
  column: z.string(),
  type: z.string(),
  description: z.string().optional(),
  friendly_name: z.string(),
  semantic_tags: z.array(z.string()),
  sensitivity: z.enum(SENSITIVITIES),
  confidence: z.number(),
  source_type: z.enum(SOURCE_TYPES),
});
export type Entry = z.infer<typeof entrySchema>;

export interface Row {
  table: CatalogueTable;
  field: CatalogueField;
}

const DESCRIPTION_LENGTH = 500;
const TYPE_LENGTH = 100;

export function rowsOf({ tables }: Pick<Catalogue, 'tables'>): Row[] {
  return tables.flatMap((table) => table.fields.map((field) => ({ table, field })));
}

export function countFields(tables: { fields: unknown[] }[]): number {
  return tables.reduce((sum, { fields }) => sum + fields.length, 0);
}

/** A model may add tags and raise the sensitivity, but take nothing away. A correction wins over both. */
export function labelsOf({ pattern, model, correction }: CatalogueField): Labels {
  const found = model
    ? {
        friendlyName: model.friendlyName || pattern.friendlyName,
        tags: [...new Set([...pattern.tags, ...model.tags])].sort(),
        sensitivity: higherSensitivity(pattern.sensitivity, model.sensitivity),
        confidence: model.confidence,
      }
    : pattern;
  return correction ? { ...found, ...correction, confidence: 1 } : found;
}

/** Whether its sensitivity may be more than its name tells: a person set it, or a model raised it. */
export function isRaised(field: CatalogueField): boolean {
  return field.correction?.sensitivity !== undefined || labelsOf(field).sensitivity !== field.pattern.sensitivity;
}

function sourceTypeOf(field: CatalogueField, hasFallenBack: boolean): Entry['source_type'] {
  if (field.correction) return 'manual';
  if (field.model) return 'llm';
  return hasFallenBack ? 'fallback' : 'pattern';
}

export function entryOf(connectionId: number, { table, field }: Row, fallbackTables: string[]): Entry {
  const { friendlyName, tags, sensitivity, confidence } = labelsOf(field);
  return {
    connection_id: connectionId,
    table: table.name,
    column: field.name,
    type: field.type,
    description: field.description,
    friendly_name: friendlyName,
    semantic_tags: tags,
    sensitivity,
    confidence,
    source_type: sourceTypeOf(field, fallbackTables.includes(fingerprint(table.name))),
  };
}

/** A schema as the catalogue keeps it, before it has labels. */
export interface PlainTable extends Omit<CatalogueTable, 'fields'> {
  fields: Pick<CatalogueField, 'name' | 'type' | 'description'>[];
}

function uniqueByName<T extends { name: string }>(items: T[]): T[] {
  return [...new Map(items.map((item) => [item.name, item])).values()];
}

/** Leaves the examples behind, so that no value can reach storage or a model. */
export function plainTables(tables: SourceTable[]): PlainTable[] {
  return uniqueByName(tables).map((table) => ({
    name: table.name,
    collection: table.collection,
    description: table.description?.slice(0, DESCRIPTION_LENGTH) || undefined,
    fields: uniqueByName(table.fields).map((field) => ({
      name: field.name,
      type: (field.type === 'boolean' ? field.type : (field.nativeType ?? field.type)).slice(0, TYPE_LENGTH),
      description: field.description?.slice(0, DESCRIPTION_LENGTH) || undefined,
    })),
  }));
}

function fieldKey(table: string, field: string): string {
  return JSON.stringify([table, field]);
}

/** Tags a schema by pattern, and carries over what models and people said of the fields that it still has. */
export function buildCatalogue(tables: PlainTable[], previous: Catalogue = EMPTY_CATALOGUE): Catalogue {
  const corrections = new Map(Object.entries(previous.dormantCorrections));
  const answers = new Map<string, CatalogueField['model']>();
  for (const { table, field } of rowsOf(previous)) {
    if (field.correction) corrections.set(fieldKey(table.name, field.name), field.correction);
    if (field.model) answers.set(fieldKey(table.name, field.name), field.model);
  }
  const tagged = tables.map((table) => ({
    ...table,
    fields: table.fields.map((field) => {
      const key = fieldKey(table.name, field.name);
      const correction = corrections.get(key);
      corrections.delete(key);
      return { ...field, pattern: classifyField({ ...field, table: table.name }), model: answers.get(key), correction };
    }),
  }));
  return { tables: tagged, dormantCorrections: Object.fromEntries(corrections) };
}

/** A copy of the catalogue in which the fields of one table are changed. */
export function withFields(
  catalogue: Catalogue,
  tableName: string,
  change: (field: CatalogueField) => CatalogueField,
): Catalogue {
  const tables = catalogue.tables.map((table) =>
    table.name === tableName ? { ...table, fields: table.fields.map(change) } : table,
  );
  return { ...catalogue, tables };
}
