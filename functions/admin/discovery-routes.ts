import * as z from 'zod';
import { pageByOffset, pageQuery, pageReply } from '../../shared/api/paging.ts';
import { API_ROOT, CONNECTION_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { entryOf, entrySchema, rowsOf } from '../../shared/discovery/catalogue.ts';
import { loadCatalogue, loadState } from '../../shared/discovery/catalogue-store.ts';
import { correctField, correctionInput, correctionOf } from '../../shared/discovery/corrections.ts';
import { discover } from '../../shared/discovery/discover.ts';
import { discoveryStatus, discoveryStatusSchema, tableJobSchema, tableJobs } from '../../shared/discovery/progress.ts';
import { searchMetadata } from '../../shared/discovery/search/search.ts';
import { watchTables } from '../../shared/discovery/watched-tables.ts';
import { LIMITS } from '../../shared/limits.ts';

const tag = 'Discovery and search';
const watchedTables = z.object({ tables: z.array(z.string().min(1).max(256)).max(LIMITS.watchedTables) });
const fieldName = z.object({ table: z.string().min(1), column: z.string().min(1) });

function searchRoute(path: string): Route {
  return defineRoute({
    method: 'POST',
    path: `${API_ROOT}/${path}`,
    access: 'read',
    tag,
    summary: 'Find fields by a question in plain language',
    body: z.object({
      query: z.string().trim().min(1, 'must not be empty').max(500),
      connection_id: z.int().nullish(),
      limit: z.int().min(1).max(1000).nullish(),
    }),
    replies: {
      200: z.object({ results: z.array(entrySchema.extend({ score: z.number() })), embedding_model: z.string() }),
    },
    async handle({ services, caller, body }) {
      const search = { query: body.query, connectionId: body.connection_id ?? undefined, limit: body.limit ?? 10 };
      const { results, embeddingModel } = await searchMetadata(services, caller, search);
      return json({ results, embedding_model: embeddingModel });
    },
  });
}

export const discoveryRoutes: Route[] = [
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/discover`,
    access: 'write',
    tag,
    summary: "Read the source's schema, tag and index its fields, and queue the watched tables",
    audit: 'discovery.start',
    replies: {
      200: z.object({
        success: z.literal(true),
        status: z.enum(['done', 'running']),
        tables: z.int(),
        fields: z.int(),
        jobs_queued: z.int(),
        warnings: z.array(z.string()),
      }),
    },
    async handle({ services, caller, connection }) {
      const { jobsQueued, ...found } = await discover(services, await connection(), caller.actor);
      return json({ success: true, ...found, jobs_queued: jobsQueued });
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/discovery`,
    access: 'read',
    tag,
    summary: 'See how far discovery and indexing are',
    replies: { 200: discoveryStatusSchema },
    handle: async ({ services, connection }) => json(await discoveryStatus(services, (await connection()).id)),
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/watched-tables`,
    access: 'read',
    tag,
    summary: 'List the tables that the model classifies',
    replies: { 200: watchedTables },
    async handle({ services, connection }) {
      return json({ tables: (await loadState(services, (await connection()).id)).watchedTables });
    },
  }),
  defineRoute({
    method: 'PUT',
    path: `${CONNECTION_ROOT}/watched-tables`,
    access: 'write',
    tag,
    summary: 'Replace the tables that the model classifies from the next discovery on',
    audit: 'watched_tables.update',
    body: watchedTables,
    replies: { 200: watchedTables },
    async handle({ services, caller, connection, body }) {
      return json({ tables: await watchTables(services, await connection(), body.tables, caller.actor) });
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/metadata`,
    access: 'read',
    tag,
    summary: 'List the catalogue, an entry for each field',
    query: pageQuery.extend({ table: z.string().optional() }),
    replies: { 200: z.array(entrySchema) },
    async handle(context) {
      const { id } = await context.connection();
      const { state, catalogue } = await loadCatalogue(context.services, id);
      const wanted = context.query.table;
      const rows = rowsOf(catalogue).filter(({ table }) => wanted === undefined || table.name === wanted);
      return pageReply(context, pageByOffset(rows, context.query), (row) => entryOf(id, row, state.fallbackTables));
    },
  }),
  defineRoute({
    method: 'PUT',
    path: `${CONNECTION_ROOT}/metadata`,
    access: 'write',
    tag,
    summary: "Correct a field's labels",
    audit: 'metadata.correct',
    body: fieldName.and(correctionInput),
    replies: { 200: entrySchema },
    async handle({ services, connection, body, note }) {
      note({ details: { ...body } });
      return json(await correctField(services, await connection(), body, correctionOf(body)));
    },
  }),
  defineRoute({
    method: 'DELETE',
    path: `${CONNECTION_ROOT}/metadata`,
    access: 'write',
    tag,
    summary: "Take back the correction of a field's labels",
    audit: 'metadata.reset',
    query: fieldName,
    replies: { 200: entrySchema },
    async handle({ services, connection, query, note }) {
      note({ details: query });
      return json(await correctField(services, await connection(), query, undefined));
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/classification-jobs`,
    access: 'read',
    tag,
    summary: 'List the classification job of each watched table',
    query: pageQuery,
    replies: { 200: z.array(tableJobSchema) },
    async handle(context) {
      const jobs = await tableJobs(context.services, (await context.connection()).id);
      return pageReply(context, pageByOffset(jobs, context.query));
    },
  }),
  searchRoute('search-metadata'),
  searchRoute('search_metadata'),
];
