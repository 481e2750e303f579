import pMap from 'p-map';
import type { Connection } from '../connections/connection.ts';
import { readConnection } from '../connections/store.ts';
import { queueEventWork, queueSyncWork } from '../messages.ts';
import type { Key, Services } from '../platform/ports.ts';
import { readOutbox } from '../publishing/outbox.ts';
import { DAY, MINUTE, SECOND } from '../time.ts';
import { staleAfter } from './frequency.ts';
import { readProgress } from './progress.ts';
import { wakeWorker, withRun } from './runs.ts';
import { changeSyncState, nextRunAt, type SyncState } from './sync-state.ts';

const CONNECTIONS_AT_ONCE = 25;
/** Upkeep is spread over the minute, so that it never stands in front of webhooks in a crowd. */
const UPKEEPS_PER_SECOND = 20;
const TICK_KEY: Key = { partition: 'sync#scheduler', sort: 'tick' };

interface Health {
  isStale?: boolean;
  isHeld?: boolean;
  isBridgeFailing?: boolean;
}

async function queueIfDue(services: Services, connection: Connection, known: SyncState): Promise<SyncState> {
  const now = services.clock.now();
  const dueAt = (state: SyncState): number => nextRunAt(connection, state) ?? Infinity;
  if (dueAt(known) > now) return known;
  const changed = await changeSyncState(services, connection.id, (state) => {
    const due = dueAt(state);
    if (due > now) return undefined;
    // Counting from the due time keeps a late tick from stretching the period. Missed periods are not made up.
    const lastDueAt = now - due < 2 * MINUTE ? due : now;
    return { lastDueAt, queue: withRun(state.queue, 'incremental', 'schedule', now) };
  });
  return changed ?? known;
}

/** Sends a worker for when the lease ends. If its holder is alive, that worker finds nothing to do. */
async function revive(services: Services, { connectionId, queue: [run] }: SyncState): Promise<void> {
  if (!run) return;
  const progress = await readProgress(services, connectionId, run.id);
  const wait = Math.max(0, (progress?.leasedUntil ?? 0) - services.clock.now());
  if (wait <= MINUTE) await wakeWorker(services, connectionId, wait / SECOND);
}

async function attend(services: Services, known: SyncState, position: number): Promise<Health> {
  const { connectionId } = known;
  const connection = await readConnection(services, connectionId);
  if (!connection) return {};
  if (connection.deletedAt !== undefined) {
    await queueSyncWork(services, { type: 'purge', connectionId });
    return {};
  }
  const now = services.clock.now();
  const state = await queueIfDue(services, connection, known);
  await revive(services, state);
  await queueEventWork(services, { type: 'upkeep', connectionId }, Math.floor(position / UPKEEPS_PER_SECOND) % 60);
  if (now - state.housekeptAt >= DAY) await queueSyncWork(services, { type: 'housekeeping', connectionId });

  const freshSince = Math.max(state.lastSyncedAt ?? 0, connection.scheduledAt);
  return {
    isStale: nextRunAt(connection, state) !== undefined && now > staleAfter(connection.syncFrequency, freshSince),
    isHeld: state.held !== undefined,
    isBridgeFailing: (await readOutbox(services, connectionId))?.failure !== undefined,
  };
}

/** Runs each minute: queues what is due, revives what has stalled, and reports what needs a person. */
export async function tick(services: Services): Promise<void> {
  const states = await services.table.query<SyncState>('sync#all');
  const health = await pMap(
    states,
    ({ value }, position) =>
      attend(services, value, position).catch((error): Health => {
        services.log.error('The scheduler could not attend to a connection', {
          connection_id: value.connectionId,
          error,
        });
        return { isStale: true };
      }),
    { concurrency: CONNECTIONS_AT_ONCE },
  );
  const count = (flag: keyof Health): number => health.filter((one) => one[flag]).length;
  services.log.metric('StaleConnections', count('isStale'));
  services.log.metric('HeldRuns', count('isHeld'));
  services.log.metric('FailingBridges', count('isBridgeFailing'));
  await services.table.put(TICK_KEY, services.clock.now());
}

export async function lastTickAt(services: Services): Promise<number | undefined> {
  return (await services.table.get<number>(TICK_KEY))?.value;
}
