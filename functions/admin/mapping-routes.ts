import * as z from 'zod';
import { CONNECTION_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { fingerprint } from '../../shared/json.ts';
import { chooseCollection, connectionSchema, readMappings, replaceMappings } from '../../shared/mapping/authoring.ts';
import { previewMappings } from '../../shared/mapping/preview.ts';
import { rulesSchema, sentRulesSchema } from '../../shared/mapping/rule-schema.ts';

const tag = 'Mappings';
const anyObject = z.record(z.string(), z.unknown());
const warnings = z.array(z.string());

const collectionQuery = z.object({ collection: z.string().optional().describe("By default the provider's first.") });
const mappingsBody = z.object({ mappings: sentRulesSchema });
const mappingsView = z.object({ collection: z.string(), mappings: rulesSchema, defaults: rulesSchema });

const previewView = z.object({
  collection: z.string(),
  samples: z.array(
    z.object({
      id: z.string(),
      before: anyObject,
      after: anyObject.nullable().describe('Null for a record that a sync leaves out.'),
      errors: z.array(z.object({ target: z.string(), message: z.string() })),
    }),
  ),
  rules: z.array(z.object({ target: z.string(), empty: z.int(), failed: z.int(), errors: z.array(z.string()) })),
  source_paths: z.array(z.string()).describe('The fields that a rule can read.'),
  suggested_mappings: rulesSchema,
  warnings,
});

export const mappingRoutes: Route[] = [
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/mappings`,
    access: 'read',
    tag,
    summary: "Get a collection's own rules, and the defaults under them",
    query: collectionQuery,
    replies: { 200: mappingsView },
    async handle({ services, query, ...context }) {
      const connection = await context.connection();
      const collection = await chooseCollection(services, connection, query.collection);
      return json(await readMappings(services, connection, collection));
    },
  }),
  defineRoute({
    method: 'PUT',
    path: `${CONNECTION_ROOT}/mappings`,
    access: 'write',
    tag,
    summary: "Replace a collection's own rules; the next sync is a full one",
    audit: 'mappings.update',
    query: collectionQuery,
    body: mappingsBody,
    replies: { 200: mappingsView.extend({ warnings }) },
    async handle({ services, caller, query, body: { mappings }, ...context }) {
      const connection = await context.connection();
      const collection = await chooseCollection(services, connection, query.collection);
      const targets = Object.keys(mappings);
      context.note({ details: { collection: collection.name, targets, digest: fingerprint(mappings) } });
      const found = await replaceMappings(services, connection, { collection, rules: mappings, actor: caller.actor });
      return json({ collection: collection.name, mappings, defaults: collection.rules, warnings: found });
    },
  }),
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/mappings/preview`,
    access: 'write',
    tag,
    summary: 'Show live sample records before and after mapping, without saving the rules',
    audit: 'mappings.preview',
    query: collectionQuery.extend({ limit: z.coerce.number().int().min(1).max(100).default(10) }),
    body: z.object({ mappings: sentRulesSchema.optional().describe('By default the saved rules.') }),
    replies: { 200: previewView },
    async handle({ services, caller: { actor }, query, body, ...context }) {
      const connection = await context.connection();
      const collection = await chooseCollection(services, connection, query.collection);
      const rules = body.mappings ?? (await readMappings(services, connection, collection)).mappings;
      return json(await previewMappings(services, connection, { collection, rules, limit: query.limit, actor }));
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/schema`,
    access: 'read',
    tag,
    summary: "Get the JSON Schema of the connection's data, for `opa check --schema`",
    replies: { 200: anyObject },
    async handle({ services, caller, connection }) {
      return json(await connectionSchema(services, await connection(), caller.actor));
    },
  }),
];
