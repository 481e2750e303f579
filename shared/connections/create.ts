import { randomSecret } from '../access/secret-text.ts';
import { Problem, parseInput } from '../api/problem.ts';
import { findWebhookFormat } from '../connectors/webhook-registry.ts';
import { addFollower } from '../correlation/followers.ts';
import { updateItem } from '../platform/items.ts';
import type { Services } from '../platform/ports.ts';
import { createSyncState } from '../sync/sync-state.ts';
import type { Connection } from './connection.ts';
import {
  type ConnectionInput,
  checkConfiguration,
  checkCorrelation,
  checkCredentials,
  checkHealthUrl,
  webhookSecretInput,
} from './input.ts';
import { storeConfiguration } from './large-values.ts';
import { claimPath } from './paths.ts';
import { storeCredentials, storeWebhookSecret } from './secrets.ts';
import { connectionKey, readConnection } from './store.ts';

async function nextConnectionId(services: Services): Promise<number> {
  return Number(
    await updateItem<number>(services, { partition: 'counter#connections', sort: 'last' }, (last = 0) => last + 1),
  );
}

async function claimNamespace(services: Services, tenant: string, id: number, input: ConnectionInput): Promise<string> {
  const { provider, connection_type: connectionType } = input;
  const candidates = input.namespace ? [input.namespace] : [provider, `${provider}_${id}`];
  for (const namespace of candidates) {
    if (
      await claimPath(services, { id, tenant, namespace, connectionType }, (other) => readConnection(services, other))
    )
      return namespace;
  }
  const path = `policy_data.${candidates.at(-1)}.${connectionType}`;
  throw new Problem(409, 'namespace_taken', `Another connection has the path ${path}. Choose a different namespace.`);
}

/** `madeWebhookSecret` is given only where none was sent, and only this once. */
export async function createConnection(
  services: Services,
  tenant: string,
  input: ConnectionInput,
): Promise<{ connection: Connection; madeWebhookSecret?: string }> {
  const { configuration, definition } = checkConfiguration(input.provider, input.configuration);
  const credentials = checkCredentials(definition, input.credentials ?? {});
  const sentWebhookSecret = parseInput(webhookSecretInput, input.credentials ?? {}, 'credentials').webhook_secret;
  const healthCheckUrl = input.health_check_url || undefined;
  checkHealthUrl(definition, healthCheckUrl);
  await checkCorrelation(services, tenant, definition);

  const id = await nextConnectionId(services);
  const namespace = await claimNamespace(services, tenant, id, input);
  const webhookSecret = findWebhookFormat(input.provider) && (sentWebhookSecret ?? randomSecret());
  const now = services.clock.now();
  const connection: Connection = {
    id,
    tenant,
    name: input.name,
    description: input.description ?? undefined,
    provider: input.provider,
    connectionType: input.connection_type,
    namespace,
    ...(await storeConfiguration(services, id, configuration)),
    collections: definition.collections.map(({ name }) => name),
    hasMemberships: definition.hasMemberships,
    sourceSecret: await storeCredentials(services, credentials),
    webhookSecret: webhookSecret ? await storeWebhookSecret(services, webhookSecret) : undefined,
    fetchNonce: randomSecret(),
    syncEnabled: input.sync_enabled ?? false,
    syncFrequency: input.sync_frequency ?? definition.connector.template.defaultSyncFrequency,
    scheduledAt: now,
    healthCheckUrl,
    status: 'active',
    createdAt: now,
    updatedAt: now,
  };
  await createSyncState(services, id);
  if (definition.options.correlate) await addFollower(services, definition.options.correlate.connection_id, id);
  // Last: until this item exists, nothing else that was written counts.
  await services.table.put(connectionKey(id), connection, { ifVersion: null });
  return { connection, madeWebhookSecret: sentWebhookSecret ? undefined : webhookSecret };
}
