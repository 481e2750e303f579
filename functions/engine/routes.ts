import * as z from 'zod';
import { parseJsonBody } from '../../shared/api/body.ts';
import { invalid, parseInput } from '../../shared/api/problem.ts';
import { API_ROOT, CONNECTION_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { flag } from '../../shared/api/schemas.ts';
import { BUNDLE_CONTENT_TYPE, BUNDLE_PARTS } from '../../shared/bundles/names.ts';
import { opaStatusSchema, takeOpaStatus } from '../../shared/bundles/opa-status.ts';
import { serveBundle } from '../../shared/bundles/serve-bundle.ts';
import { feedDocument, feedMetadata, feedRecord } from '../../shared/publishing/feed.ts';
import { opalReportSchema, takeOpalReport } from '../../shared/publishing/opal-reports.ts';
import { connectionOfToken } from '../../shared/publishing/tokens.ts';
import { consoleRoutes } from './console-routes.ts';

const success = z.object({ success: z.boolean() });

export const routes: Route[] = [
  ...consoleRoutes,
  defineRoute({
    method: 'GET',
    path: '/healthz',
    access: 'public',
    tag: 'Service',
    summary: 'Say that the API is up',
    replies: { 200: z.object({ status: z.literal('ok') }) },
    handle: async () => json({ status: 'ok' }),
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/feed`,
    access: 'own',
    tag: 'Policy Bridge',
    summary: "Serve the document, one record or the metadata to an OPAL client that has the entry's fetch token",
    query: z.object({
      collection: z.string().optional(),
      id: z.string().optional(),
      gone: z.literal('tombstone').optional().describe('Serve a tombstone, not null, for a record that is gone.'),
      part: z.literal('metadata').optional(),
    }),
    replies: { 200: ['application/json'], 302: null },
    async handle({ services, request, query: { collection, id, gone, part } }) {
      const connection = await connectionOfToken(services, request, 'feed');
      if (part) return feedMetadata(services, connection);
      if (collection !== undefined && id !== undefined)
        return feedRecord(services, request, connection, { collection, id }, gone !== undefined);
      if ((collection ?? id) !== undefined)
        throw invalid({ path: id === undefined ? 'id' : 'collection', message: 'is required' });
      return feedDocument(services, request, connection);
    },
  }),
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/policy-bridge-callback`,
    access: 'own',
    tag: 'Policy Bridge',
    summary: "Take an OPAL client's report on an update",
    replies: { 200: success },
    async handle({ services, request }) {
      const connection = await connectionOfToken(services, request, 'callback');
      await takeOpalReport(
        services,
        connection,
        request.sourceIp,
        parseInput(opalReportSchema, parseJsonBody(request.body)),
      );
      return json({ success: true });
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/bundle.tar.gz`,
    access: 'data',
    tag: 'OPA',
    summary: 'Get the connection as an OPA bundle, with ETag, long polling and deltas',
    servesDeleted: true,
    query: z.object({ part: z.enum(BUNDLE_PARTS).optional(), deltas: flag }),
    replies: { 200: [BUNDLE_CONTENT_TYPE], 302: null, 304: null },
    handle: async ({ services, request, connection, query }) =>
      serveBundle(services, request, await connection(), { part: query.part, allowsDeltas: query.deltas }),
  }),
  // OPA adds `/status` to its service's URL, and `/<partition>` where one is set.
  ...[`${API_ROOT}/opa/status`, `${API_ROOT}/opa/status/{partition}`].map((path) =>
    defineRoute({
      method: 'POST',
      path,
      access: 'data',
      tag: 'OPA',
      summary: "Take an engine's report through OPA's Status API",
      body: opaStatusSchema,
      replies: { 200: success },
      async handle({ services, caller, body }) {
        await takeOpaStatus(services, caller.tenant, body);
        return json({ success: true });
      },
    }),
  ),
];
