import { Problem } from '../api/problem.ts';
import type { Connection } from '../connections/connection.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import { awaitRun, requestRun } from './runs.ts';
import { type Run, readSyncState } from './sync-state.ts';

/** How long a caller is kept waiting for a run before it gets the run's id instead. */
export const RUN_WAIT = 20 * SECOND;

/** Syncs if forced, or if the connection never has. Gives the run, which may still be under way. */
export async function syncFirst(
  services: Services,
  connection: Connection,
  isForced: boolean,
): Promise<Run | undefined> {
  const state = await readSyncState(services, connection.id);
  if (!isForced && state?.lastSyncedAt !== undefined) return undefined;
  const run = (isForced ? undefined : state?.queue[0]) ?? (await requestRun(services, connection, 'full', 'publish'));
  return awaitRun(services, connection.id, run.id, RUN_WAIT);
}

export function whyUnsuccessful(run: Run): string {
  return run.status === 'held'
    ? `The sync is held for approval: ${run.hold?.summary}.`
    : `The sync failed: ${run.error}`;
}

export function firstSyncProblem(run: Run): Problem {
  return new Problem(409, 'never_synced', `There is no data yet. ${whyUnsuccessful(run)}`);
}
