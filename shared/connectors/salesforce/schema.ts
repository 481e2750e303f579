import * as z from 'zod';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { timestamp } from '../../time.ts';
import type { Field, FieldType } from '../contract.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import { type Context, get, isRefusal } from './api.ts';
import { API_NAME } from './names.ts';

const fieldSchema = z.object({
  name: z.string().regex(API_NAME),
  type: z.string(),
  label: z.string().nullish(),
  inlineHelpText: z.string().nullish(),
  nillable: z.boolean().nullish(),
  filterable: z.boolean().nullish(),
  encrypted: z.boolean().nullish(),
  referenceTo: z.array(z.string()).nullish(),
  relationshipName: z.string().nullish(),
});

const describeReply = z.object({
  label: z.string().nullish(),
  deletable: z.boolean().nullish(),
  replicateable: z.boolean().nullish(),
  fields: z.array(fieldSchema).min(1),
});

export type DescribedField = z.output<typeof fieldSchema>;
type DescribedObject = z.output<typeof describeReply>;

/** A compound field's parts are fields too, and a file's content is no attribute. */
const UNSELECTED_TYPES = ['address', 'location', 'base64'];
const SALESFORCE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}[+-]\d{4}$/;

const FIELD_TYPES = new Map<string, FieldType>([
  ['boolean', 'boolean'],
  ['int', 'integer'],
  ['long', 'integer'],
  ['double', 'number'],
  ['currency', 'number'],
  ['percent', 'number'],
  ['date', 'date'],
  ['datetime', 'datetime'],
  ['multipicklist', 'array'],
]);

/** The object as the connection's user sees it, with only the fields that can be selected. */
export async function describeObject(context: Context, name: string): Promise<DescribedObject> {
  const body = await get(context, `sobjects/${name}/describe`).catch((error: unknown) => {
    if (!isRefusal(error, 'NOT_FOUND', 'INVALID_TYPE')) throw error;
    throw new SourceError(
      'configuration',
      `Salesforce has no object ${name}, or the user may not read it. Grant read access, or correct "objects".`,
    );
  });
  const described = parseReply(describeReply, body, `Salesforce's description of ${name}`);
  return { ...described, fields: described.fields.filter(({ type }) => !UNSELECTED_TYPES.includes(type)) };
}

export function toField(field: DescribedField): Field {
  const [target] = field.referenceTo ?? [];
  return {
    name: field.name,
    type: FIELD_TYPES.get(field.type) ?? 'string',
    nativeType: field.type,
    description: [field.label, field.inlineHelpText].filter(Boolean).join(': ') || undefined,
    required: field.nillable === false,
    nullable: field.nillable !== false,
    ...(field.name === 'Id' && { primaryKey: true }),
    ...(target && { references: `${target}.Id` }),
  };
}

/** A row without Salesforce's own wrapping, with times in RFC 3339 and multi-select picklists as arrays. */
export function cleanRow(row: JsonObject, listFields?: Set<string>): JsonObject {
  const entries = Object.entries(row).filter(([name]) => name !== 'attributes');
  return Object.fromEntries(entries.map(([name, value]) => [name, cleanValue(value, listFields?.has(name))]));
}

function cleanValue(value: Json, isList = false): Json {
  if (isJsonObject(value)) return cleanRow(value);
  if (typeof value !== 'string') return value;
  if (isList) return value.split(';').filter(Boolean);
  const time = SALESFORCE_TIME.test(value) ? Date.parse(value) : Number.NaN;
  return Number.isNaN(time) ? value : timestamp(time);
}
