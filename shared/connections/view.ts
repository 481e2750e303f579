import * as z from 'zod';
import { API_ROOT } from '../api/route.ts';
import type { JsonObject } from '../json.ts';
import type { Services } from '../platform/ports.ts';
import { staleAfter } from '../sync/frequency.ts';
import { readSyncState } from '../sync/sync-state.ts';
import { optionalTimestamp, timestamp } from '../time.ts';
import { type Connection, policyPath } from './connection.ts';

export const connectionSchema = z.object({
  id: z.int(),
  name: z.string(),
  description: z.string().nullable(),
  connection_type: z.string(),
  provider: z.string(),
  namespace: z.string(),
  configuration: z.record(z.string(), z.unknown()),
  collections: z.array(z.string()),
  sync_enabled: z.boolean(),
  sync_frequency: z.union([z.string(), z.int()]),
  health_check_url: z.string().nullable(),
  status: z.enum(['active', 'error', 'disabled']),
  status_detail: z.string().nullable(),
  last_sync: z.iso.datetime().nullable(),
  stale_after: z.iso.datetime().nullable(),
  held_run_id: z.string().nullable(),
  created_at: z.iso.datetime(),
  updated_at: z.iso.datetime(),
  policy_path: z.string(),
  webhook_url: z.string().optional(),
});
export type ConnectionView = z.infer<typeof connectionSchema>;

export async function viewConnection(
  services: Services,
  connection: Connection,
  configuration: JsonObject = connection.configuration,
): Promise<ConnectionView> {
  const { id, provider } = connection;
  const sync = await readSyncState(services, id);
  return {
    id,
    name: connection.name,
    description: connection.description ?? null,
    connection_type: connection.connectionType,
    provider,
    namespace: connection.namespace,
    configuration,
    collections: connection.collections,
    sync_enabled: connection.syncEnabled,
    sync_frequency: connection.syncFrequency,
    health_check_url: connection.healthCheckUrl ?? null,
    status: connection.status,
    status_detail: connection.statusDetail ?? null,
    last_sync: optionalTimestamp(sync?.lastSyncedAt),
    stale_after: optionalTimestamp(sync?.lastSyncedAt && staleAfter(connection.syncFrequency, sync.lastSyncedAt)),
    held_run_id: sync?.held?.runId ?? null,
    created_at: timestamp(connection.createdAt),
    updated_at: timestamp(connection.updatedAt),
    policy_path: policyPath(connection).join('.'),
    webhook_url: connection.webhookSecret && `${services.settings.publicUrl}${API_ROOT}/webhooks/${provider}/${id}`,
  };
}
