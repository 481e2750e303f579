import { randomSecret } from '../access/secret-text.ts';
import { invalid, Problem, parseInput } from '../api/problem.ts';
import { addFollower } from '../correlation/followers.ts';
import { canonicalJson, type JsonObject } from '../json.ts';
import { loadRules } from '../mapping/store.ts';
import type { Services } from '../platform/ports.ts';
import { announce } from '../publishing/announce.ts';
import { type Definition, loadDefinition } from '../sources/definition.ts';
import type { Connection, SourceSecret } from './connection.ts';
import {
  type ConnectionChange,
  checkConfiguration,
  checkCorrelation,
  checkCredentials,
  checkHealthUrl,
  webhookSecretInput,
} from './input.ts';
import { storeConfiguration } from './large-values.ts';
import { storeCredentials, storeWebhookSecret } from './secrets.ts';
import { changeConnection, connectionNotFound } from './store.ts';

/** Policies and engines are tied to the path, so moving it is a new connection. */
function assertSamePath(connection: Connection, change: ConnectionChange): void {
  const fixed = {
    provider: connection.provider,
    connection_type: connection.connectionType,
    namespace: connection.namespace,
  };
  for (const [path, value] of Object.entries(fixed)) {
    if ((change[path as keyof typeof fixed] ?? value) !== value) {
      throw invalid({ path, message: 'is part of the policy path and cannot change: create a new connection' });
    }
  }
}

function movedDestinations(before: Definition, after: Definition): string[] {
  const valueIn = ({ configuration }: Definition, key: string): string =>
    canonicalJson((configuration as JsonObject)[key]);
  return after.connector.destinationKeys.filter((key) => valueIn(before, key) !== valueIn(after, key));
}

/** Whoever may edit a connection must not be able to have its secret sent to a server of their own. */
async function assertSecretStaysPut(services: Services, connection: Connection, moved: string[]): Promise<void> {
  if (moved.length === 0) return;
  const { credentials } = await services.secrets.read<SourceSecret>(connection.sourceSecret);
  if (Object.keys(credentials).length > 0) {
    throw invalid({
      path: 'credentials',
      message: `must be sent again, because ${moved.join(', ')} would change where they go`,
    });
  }
}

/** The fields that decide what is read and where the credentials go. */
async function sourceFields(
  services: Services,
  connection: Connection,
  change: ConnectionChange,
): Promise<Partial<Connection>> {
  const before = await loadDefinition(services, connection);
  const checked =
    change.configuration &&
    checkConfiguration(connection.provider, change.configuration, await loadRules(services, connection.id));
  const after = checked?.definition ?? before;
  const sent = change.credentials ?? {};
  const credentials = Object.keys(sent).some((key) => key !== 'webhook_secret')
    ? checkCredentials(after, sent)
    : undefined;
  const webhookSecret = parseInput(webhookSecretInput, sent, 'credentials').webhook_secret;
  const healthCheckUrl =
    change.health_check_url === undefined ? connection.healthCheckUrl : change.health_check_url || undefined;
  checkHealthUrl(after, healthCheckUrl);
  const isNewHealthUrl = healthCheckUrl !== undefined && healthCheckUrl !== connection.healthCheckUrl;
  const moved = movedDestinations(before, after);
  if (!credentials)
    await assertSecretStaysPut(services, connection, isNewHealthUrl ? [...moved, 'health_check_url'] : moved);
  if (checked) await checkCorrelation(services, connection.tenant, after, connection.id);

  if (checked && after.options.correlate)
    await addFollower(services, after.options.correlate.connection_id, connection.id);
  return {
    healthCheckUrl,
    collections: after.collections.map(({ name }) => name),
    hasMemberships: after.hasMemberships,
    ...(checked && (await storeConfiguration(services, connection.id, checked.configuration))),
    ...(credentials && {
      sourceSecret: await storeCredentials(services, credentials, connection.sourceSecret, moved.length > 0),
    }),
    ...(webhookSecret &&
      connection.webhookSecret && {
        webhookSecret: await storeWebhookSecret(services, webhookSecret, connection.webhookSecret),
      }),
  };
}

function sourceOf({ configuration, largeValues, sourceSecret, healthCheckUrl }: Connection): string {
  return canonicalJson([configuration, largeValues, sourceSecret, healthCheckUrl]);
}

function statusAfter(current: Connection, change: ConnectionChange, hasNewCredentials: boolean): Partial<Connection> {
  // `error` is Pipwell's to set; a caller who sends back what it read changes nothing.
  if (change.status === 'active' || change.status === 'disabled')
    return { status: change.status, statusDetail: undefined };
  return hasNewCredentials && current.status === 'error' ? { status: 'active', statusDetail: undefined } : {};
}

export async function updateConnection(
  services: Services,
  connection: Connection,
  change: ConnectionChange,
): Promise<Connection> {
  assertSamePath(connection, change);
  const touchesSource = change.configuration || change.credentials || change.health_check_url !== undefined;
  const source = touchesSource ? await sourceFields(services, connection, change) : undefined;
  const now = services.clock.now();
  const updated = await changeConnection(services, connection.id, (current) => {
    // Two changes that each passed the checks alone could together pair a new secret with another's URL.
    if (source && sourceOf(current) !== sourceOf(connection)) {
      throw new Problem(
        409,
        'concurrent_change',
        'The connection was changed at the same time. Read it and try again.',
      );
    }
    const syncEnabled = change.sync_enabled ?? current.syncEnabled;
    const syncFrequency = change.sync_frequency ?? current.syncFrequency;
    return {
      ...current,
      ...source,
      ...statusAfter(current, change, source?.sourceSecret !== undefined),
      name: change.name ?? current.name,
      description: change.description === undefined ? current.description : (change.description ?? undefined),
      syncEnabled,
      syncFrequency,
      scheduledAt:
        syncEnabled === current.syncEnabled && syncFrequency === current.syncFrequency ? current.scheduledAt : now,
      fetchNonce: change.rotate_fetch_token ? randomSecret() : current.fetchNonce,
      updatedAt: now,
    };
  });
  if (!updated || updated.deletedAt !== undefined) throw connectionNotFound();
  // The frequency sets `stale_after`, and the configuration the collections.
  if (change.configuration || change.sync_frequency) await announce(services, connection.id);
  return updated;
}
