import * as z from 'zod';
import type { JsonObject } from '../../json.ts';
import type { Field, SourceRecord, SourceSchema, SourceTable } from '../contract.ts';
import { inferFields } from '../kit/infer-fields.ts';
import { SourceError } from '../source-error.ts';
import { type ListPage, listPath, type OktaApi, PAGE_SIZE } from './api.ts';
import { type DirectoryCollection, toRecords } from './records.ts';
import { ROLE_REMEDY } from './refusals.ts';
import { GROUP_FIELDS, MFA_FIELD, USER_FIELDS } from './template.ts';

const SAMPLE_SIZE = 50;
/** Okta gives no totals, and a connection test has a few seconds. */
const MOST_COUNTED_PAGES = 10;

const propertySchema = z.object({
  type: z.enum(['string', 'boolean', 'integer', 'number', 'array']).catch('string'),
  title: z.string().nullish(),
  description: z.string().nullish(),
  required: z.boolean().nullish(),
});
const definitionSchema = z
  .object({
    properties: z.record(z.string(), propertySchema.nullable()).nullish(),
    required: z.array(z.string()).nullish(),
  })
  .nullish();
const profileSchema = z.object({ definitions: z.object({ base: definitionSchema, custom: definitionSchema }) });
const userTypesSchema = z.array(
  z.object({ default: z.boolean().nullish(), _links: z.object({ schema: z.object({ href: z.string() }) }) }),
);

export async function ping(api: OktaApi): Promise<void> {
  const { items, next } = await api.page(listPath('users', 1));
  // Every org has an administrator, so this is how Okta refuses a caller with scopes but no role.
  if (items.length === 0 && next === undefined) {
    const cause = 'Okta lists no users at all: the credentials have no admin role, and so no permission to see any.';
    throw new SourceError('permission', `${cause} ${ROLE_REMEDY}`);
  }
  await api.page(listPath('groups', 1));
}

export async function sample(api: OktaApi, collection: DirectoryCollection, limit: number): Promise<SourceRecord[]> {
  const { items } = await api.page(listPath(collection, Math.min(limit, PAGE_SIZE)));
  return toRecords(collection, items).records.slice(0, limit);
}

async function count(api: OktaApi, collection: DirectoryCollection): Promise<{ total: number; isExact: boolean }> {
  let path: string | undefined = listPath(collection, PAGE_SIZE);
  let total = 0;
  for (let pages = 0; path !== undefined && pages < MOST_COUNTED_PAGES; pages++) {
    const { items, next }: ListPage = await api.page(path);
    total += toRecords(collection, items).records.filter(({ active }) => active !== false).length;
    path = next;
  }
  return { total, isExact: path === undefined };
}

export async function summarize(api: OktaApi): Promise<JsonObject> {
  const [users, groups] = await Promise.all([count(api, 'users'), count(api, 'groups')]);
  return { user_count: users.total, group_count: groups.total, counts_exact: users.isExact && groups.isExact };
}

async function declaredFields(api: OktaApi, schemaPath: string): Promise<Field[]> {
  const { data } = profileSchema.safeParse(await api.findOptional(`/api/v1/meta/schemas/${schemaPath}`));
  return [data?.definitions.base, data?.definitions.custom].flatMap((definition) =>
    Object.entries(definition?.properties ?? {}).map(([name, property]) => ({
      name: `profile.${name}`,
      type: property?.type ?? 'string',
      description: property?.description ?? property?.title ?? undefined,
      required: Boolean(property?.required || definition?.required?.includes(name)),
    })),
  );
}

/** Each user type has a schema of its own. */
async function declaredUserFields(api: OktaApi): Promise<Field[]> {
  const [fields, types] = await Promise.all([
    declaredFields(api, 'user/default'),
    api.findOptional('/api/v1/meta/types/user'),
  ]);
  for (const type of userTypesSchema.safeParse(types).data ?? []) {
    const schemaId = /\/(\w+)$/.exec(type._links.schema.href)?.[1];
    if (type.default || !schemaId) continue;
    const own = await declaredFields(api, `user/${schemaId}`);
    fields.push(...own.map((field) => ({ ...field, required: false })));
  }
  return fields;
}

function toTable(name: DirectoryCollection, declared: Field[], records: SourceRecord[]): SourceTable {
  const seen = new Map(inferFields(records.map(({ data }) => data)).map((field) => [field.name, field]));
  const fields = new Map<string, Field>();
  for (const field of declared) {
    const example = seen.get(field.name)?.example;
    if (!fields.has(field.name)) fields.set(field.name, { ...field, nullable: !field.required, example });
  }
  for (const field of seen.values()) {
    if (field.name.startsWith('profile.') && !fields.has(field.name)) fields.set(field.name, field);
  }
  return { name, collection: name, fields: [...fields.values()] };
}

export async function describe(api: OktaApi, withMfa: boolean): Promise<SourceSchema> {
  const [userFields, groupFields, users, groups] = await Promise.all([
    declaredUserFields(api),
    declaredFields(api, 'group/default'),
    sample(api, 'users', SAMPLE_SIZE),
    sample(api, 'groups', SAMPLE_SIZE),
  ]);
  const tables = [
    toTable('users', [...USER_FIELDS, ...(withMfa ? [MFA_FIELD] : []), ...userFields], users),
    toTable('groups', [...GROUP_FIELDS, ...groupFields], groups),
  ];
  const warning = "Okta's user schema cannot be read, so the fields come from a sample. Grant okta.schemas.read.";
  return { tables, warnings: userFields.length > 0 ? [] : [warning] };
}
