import * as z from 'zod';
import { API_ROOT, CONNECTION_ROOT, defineRoute, json, type Reply, type Route } from '../../shared/api/route.ts';
import { acknowledgement, flag, instant } from '../../shared/api/schemas.ts';
import { opaConfiguration } from '../../shared/bundles/opa-config.ts';
import { listPublished } from '../../shared/connections/store.ts';
import { type Announcement, announceWhole } from '../../shared/publishing/announce.ts';
import { authenticateConfigReader, baseConfig } from '../../shared/publishing/base-config.ts';
import { readBridgeSetting } from '../../shared/publishing/bridge-setting.ts';
import { deliveryStatus, deliveryStatusSchema } from '../../shared/publishing/delivery-status.ts';
import { readEdition } from '../../shared/publishing/edition.ts';
import { topicsOf } from '../../shared/publishing/entries.ts';
import { deliverSnapshot, readPastEdition } from '../../shared/publishing/snapshot.ts';
import { isUnderWay } from '../../shared/sync/runs.ts';
import { firstSyncProblem, syncFirst, whyUnsuccessful } from '../../shared/sync/sync-first.ts';
import type { Run } from '../../shared/sync/sync-state.ts';
import { SECOND } from '../../shared/time.ts';

const tag = 'Policy Bridge';
const configSchema = z.object({
  entries: z.array(z.object({ url: z.string(), topics: z.array(z.string()), dst_path: z.string() })),
});
const stillSyncingSchema = acknowledgement.extend({ run_id: z.string() });

function stillSyncing(run: Run): Reply {
  return json(
    { success: true, message: 'The sync is still running. It is published when it ends.', run_id: run.id },
    202,
  );
}

function publishMessage({ status, error, recordCount }: Announcement): string {
  if (status === 'no_bridge')
    return 'No Policy Bridge is set, so nothing was pushed. The data is ready for bundles and snapshots.';
  return error ?? `The Policy Bridge accepted an update of ${recordCount} records.`;
}

export const publishingRoutes: Route[] = [
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/publish-to-policy-bridge`,
    access: 'write',
    tag,
    summary: 'Have every OPAL client load the whole document',
    audit: 'bridge.publish',
    query: z.object({ force_full_sync: flag }),
    replies: {
      200: acknowledgement.extend({
        response_time: z.number(),
        run_id: z.string().optional(),
        'policy-bridge_response': z.object({
          topics: z.array(z.string()),
          records_published: z.int(),
          status: z.string(),
        }),
      }),
      202: stillSyncingSchema,
    },
    async handle({ services, connection, query, note }) {
      const start = services.clock.now();
      const found = await connection();
      const run = await syncFirst(services, found, query.force_full_sync);
      if (run && isUnderWay(run)) return stillSyncing(run);
      const announcement: Announcement =
        run && run.status !== 'success'
          ? { status: 'failed', recordCount: 0, error: whyUnsuccessful(run) }
          : await announceWhole(services, found.id);
      const { status, recordCount } = announcement;
      note({ details: { result: status } });
      const topics = topicsOf(found, await readBridgeSetting(services, found.tenant));
      return json({
        success: status !== 'failed',
        message: publishMessage(announcement),
        response_time: (services.clock.now() - start) / SECOND,
        run_id: run?.id,
        'policy-bridge_response': { topics, records_published: recordCount, status },
      });
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/data-snapshot`,
    access: 'read',
    tag,
    summary: 'Get all of the data, now or as it was',
    query: z
      .object({ revision: z.coerce.number().int().min(1).max(1e14).optional(), at: instant.optional() })
      .refine(({ revision, at }) => revision === undefined || at === undefined, {
        path: ['at'],
        message: 'cannot go with revision',
      }),
    replies: {
      200: z.object({
        connection_id: z.int(),
        provider: z.string(),
        connection_type: z.string(),
        data: z.record(z.string(), z.unknown()),
        timestamp: z.iso.datetime(),
        version: z.string(),
        revision: z.int(),
      }),
      202: stillSyncingSchema,
      302: null,
    },
    async handle({ services, request, connection, query, note }) {
      const found = await connection();
      note({ action: 'snapshot.read' });
      if ((query.revision ?? query.at) !== undefined)
        return deliverSnapshot(services, request, await readPastEdition(services, found, query));
      const run = await syncFirst(services, found, false);
      if (run && isUnderWay(run)) return stillSyncing(run);
      if (run && run.status !== 'success') throw firstSyncProblem(run);
      return deliverSnapshot(services, request, await readEdition(services, found));
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/policy-bridge-status`,
    access: 'read',
    tag,
    summary: 'Tell what the bridge accepted and what each engine holds',
    replies: { 200: deliveryStatusSchema },
    handle: async ({ services, connection }) => json(await deliveryStatus(services, await connection())),
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/policy-bridge/config`,
    access: 'own',
    tag,
    summary: "Get OPAL's data source config, by external_source_url or with a key that has the scope read",
    query: z.object({ tenant: z.string().optional(), secret: z.string().optional(), token: z.string().optional() }),
    replies: { 200: configSchema },
    async handle({ services, request, note }) {
      const tenant = await authenticateConfigReader(services, request, (known) => note({ tenant: known }));
      return json(await baseConfig(services, tenant, await listPublished(services, tenant)));
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/policy-bridge-config`,
    access: 'read',
    tag,
    summary: "Get one connection's entry for OPAL",
    servesDeleted: true,
    replies: { 200: configSchema },
    handle: async ({ services, caller, connection }) =>
      json(await baseConfig(services, caller.tenant, [await connection()])),
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/opa/config`,
    access: 'data',
    tag: 'OPA',
    summary: 'Get a configuration that has OPA pull every connection as bundles',
    query: z.object({ long_polling: flag, deltas: flag }),
    replies: { 200: z.object({ services: z.object({}), bundles: z.object({}), status: z.object({}) }) },
    handle: async ({ services, caller, query }) =>
      json(await opaConfiguration(services, caller.tenant, { longPolling: query.long_polling, deltas: query.deltas })),
  }),
];
