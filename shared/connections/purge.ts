import { listFollowers } from '../correlation/followers.ts';
import { forgetConnection } from '../discovery/lifecycle.ts';
import { ledgerFolder } from '../ledger/layer.ts';
import { queueSyncWork } from '../messages.ts';
import { deletePartition } from '../platform/items.ts';
import type { PartitionKind } from '../platform/names.ts';
import { deleteObjects } from '../platform/objects.ts';
import type { Services } from '../platform/ports.ts';
import { announce } from '../publishing/announce.ts';
import { artifactFolder } from '../publishing/artifacts.ts';
import { syncStateKey } from '../sync/sync-state.ts';
import { MINUTE } from '../time.ts';
import type { Connection } from './connection.ts';
import { configurationFolder } from './large-values.ts';
import { changeConnection, readConnection } from './store.ts';

/** Longer than any invocation that was under way at the deletion can go on writing. */
const LAST_WRITER_GONE = 20 * MINUTE;

/** Bases go before revisions, so that a reader in between finds no base without its revision. */
const PARTITIONS: PartitionKind[] = [
  'progress',
  'base',
  'revision',
  'run',
  'mapping',
  'event',
  'pending',
  'artifact',
  'engine',
  'oauth',
  'cache',
  'schema',
  'join',
];

async function deleteSecrets(services: Services, { sourceSecret, webhookSecret }: Connection): Promise<void> {
  for (const ref of [sourceSecret, webhookSecret]) if (ref) await services.secrets.delete(ref);
}

/** From the first write on, the connection is gone for every reader. The scheduler sees the rest through. */
export async function deleteConnection(services: Services, connection: Connection): Promise<void> {
  const emptied = {
    name: '',
    description: undefined,
    configuration: {},
    largeValues: undefined,
    healthCheckUrl: undefined,
  };
  await changeConnection(services, connection.id, (current) => ({
    ...current,
    ...emptied,
    deletedAt: services.clock.now(),
  }));
  await announce(services, connection.id);
  await deleteSecrets(services, connection);
  await forgetConnection(services, connection);
  await queueSyncWork(services, { type: 'purge', connectionId: connection.id });
}

/** Removes what a deleted connection stored. It is repeated each minute until no worker can be writing more. */
export async function purgeConnection(services: Services, connectionId: number): Promise<void> {
  const connection = await readConnection(services, connectionId);
  if (connection?.deletedAt === undefined) return;
  const isLastPass = services.clock.now() - connection.deletedAt > LAST_WRITER_GONE;
  await announce(services, connectionId);
  await deleteSecrets(services, connection);
  await forgetConnection(services, connection);
  for (const follower of await listFollowers(services, connectionId))
    await queueSyncWork(services, { type: 'join', connectionId: follower });
  for (const kind of PARTITIONS) await deletePartition(services, `${kind}#${connectionId}`);
  for (const folderOf of [ledgerFolder, artifactFolder, configurationFolder])
    await deleteObjects(services, folderOf(connectionId));
  if (!isLastPass) return;
  await deletePartition(services, `outbox#${connectionId}`);
  await services.table.delete(syncStateKey(connectionId));
}
