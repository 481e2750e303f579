import { configurationFolder } from '../connections/large-values.ts';
import { findConnection } from '../connections/store.ts';
import { expireRevisions, flattenBases, removeOrphans, revisionAt } from '../ledger/retention.ts';
import { deleteObjects } from '../platform/objects.ts';
import type { Services } from '../platform/ports.ts';
import { artifactFolder } from '../publishing/artifacts.ts';
import { DAY, HOUR } from '../time.ts';
import type { Progress } from './progress.ts';
import { clearEndedRun } from './runs.ts';
import { changeSyncState, readSyncState } from './sync-state.ts';

/** Outlasts the item that points to an artifact, and any URL signed for it. */
const LEFTOVER_AGE = 6 * HOUR;

/** The progress of the runs that are queued or held. What a dead worker left of an ended run is deleted. */
async function liveProgress(services: Services, connectionId: number): Promise<Progress[]> {
  const items = await services.table.query<Progress>(`progress#${connectionId}`);
  const state = await readSyncState(services, connectionId);
  const liveIds = [state?.held?.runId, ...(state?.queue ?? []).map((run) => run.id)];
  for (const { key } of items) if (!liveIds.includes(key.sort)) await clearEndedRun(services, connectionId, key.sort);
  return items.filter(({ key }) => liveIds.includes(key.sort)).map((item) => item.value);
}

/** Removes what has expired. At most once a day, because the gap between two passes is what protects readers. */
export async function keepHouse(services: Services, connectionId: number): Promise<void> {
  const now = services.clock.now();
  let isDue = false;
  await changeSyncState(services, connectionId, (state) => {
    isDue = now - state.housekeptAt >= DAY;
    return isDue ? { housekeptAt: now } : undefined;
  });
  const connection = isDue ? await findConnection(services, connectionId) : undefined;
  if (!connection) return;

  const runs = await liveProgress(services, connectionId);
  const staged = runs.flatMap(({ staged }) => [
    ...Object.values(staged.layers)
      .flat()
      .map((layer) => layer.prefix),
    ...staged.sidecars,
  ]);
  await removeOrphans(services, connectionId, staged);

  // A held run needs the revisions from a little before it began, to tell what is newer than its read.
  const horizon = Math.min(
    now - services.settings.retentionDays * DAY,
    ...runs.map(({ start }) => (start?.at ?? now) - DAY),
  );
  try {
    await flattenBases(services, connectionId);
  } finally {
    // The day is claimed, so a retry would not make up for it.
    await expireRevisions(services, connectionId, await revisionAt(services, connectionId, horizon));
  }

  for (const folder of [artifactFolder(connectionId), configurationFolder(connectionId)]) {
    await deleteObjects(
      services,
      folder,
      ({ key, modifiedAt }) => modifiedAt < now - LEFTOVER_AGE && key !== connection.largeValues,
    );
  }
}
