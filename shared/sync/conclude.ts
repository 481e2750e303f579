import type { Connection } from '../connections/connection.ts';
import { setConnectionStatus } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import { joinWarnings } from '../correlation/join.ts';
import type { Revision } from '../ledger/revision.ts';
import { readState } from '../ledger/state.ts';
import { checkDrift } from '../mapping/drift.ts';
import type { Services } from '../platform/ports.ts';
import { memoryWarnings } from '../publishing/engine-memory.ts';
import { correlatedCollection } from '../sources/definition.ts';
import type { OpenedSource } from '../sources/open-source.ts';
import type { Start } from './progress.ts';
import { propagate } from './propagate.ts';
import { refreshRecords } from './refresh.ts';
import type { Settlement } from './settle.ts';
import { changeSyncState, type Run } from './sync-state.ts';

const RECHECKS_PER_REVISION = 100;

export interface Concluding {
  connection: Connection;
  opened: OpenedSource;
  run: Run;
  start: Start;
  settlement: Settlement;
}

/** The listing is committed by now, so a source that fails from here on only earns a warning. */
async function orWarn<T>(warnings: string[], what: string, work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    warnings.push(`${what}: ${error.message}`);
    return undefined;
  }
}

/** Says whether that leaves nothing unchecked. */
async function recheck(
  services: Services,
  { connection, opened, run, settlement }: Concluding,
  revisions: Revision[],
): Promise<boolean> {
  const refs = settlement.result.recheck;
  for (let from = 0; from < refs.length; from += RECHECKS_PER_REVISION) {
    const some = refs.slice(from, from + RECHECKS_PER_REVISION);
    revisions.push(
      (await refreshRecords(services, connection.id, opened, some, { type: 'recheck', id: run.id })).revision,
    );
  }
  return !settlement.result.hasMoreToRecheck;
}

async function markSynced(
  services: Services,
  { connection, opened, run, start, settlement }: Concluding,
  isChecked: boolean,
): Promise<void> {
  const baseline = {
    fingerprint: start.fingerprint,
    // With no watermark, the next run is full and sees the records left unchecked.
    watermark: isChecked ? settlement.result.watermark : undefined,
    rules: Object.fromEntries([...opened.mappers].map(([name, mapper]) => [name, mapper.fingerprints])),
    correlatedCollection: correlatedCollection(opened),
    correlate: opened.options.correlate,
  };
  await changeSyncState(services, connection.id, (state) => {
    if (state.queue[0]?.id !== run.id) return undefined;
    // Freshness must not vouch for a record that the listing contradicts.
    const lastSyncedAt = isChecked ? start.at : (state.lastSyncedAt ?? start.at);
    return { baseline, lastSyncedAt, lastFullAt: start.mode === 'full' ? start.at : state.lastFullAt };
  });
}

/** Does all that is left once a run has committed or been held, and gives its final fields. Safe to repeat. */
export async function conclude(services: Services, concluding: Concluding): Promise<Partial<Run>> {
  const { connection, opened, start, settlement } = concluding;
  const warnings = [...settlement.result.warnings];
  const revisions = settlement.revision ? [settlement.revision] : [];
  const isChecked = await orWarn(warnings, 'Records that changed during the run wait for the next one', () =>
    recheck(services, concluding, revisions),
  );
  if (settlement.status === 'success') await markSynced(services, concluding, isChecked === true);
  const joined = await propagate(services, connection, opened, revisions);
  const drift =
    start.mode === 'full'
      ? await orWarn(warnings, 'The schema could not be checked for drift', () =>
          checkDrift(services, connection, opened),
        )
      : undefined;
  await setConnectionStatus(services, connection.id, 'active');

  const state = await readState(services, connection.id);
  return {
    status: settlement.status,
    mode: start.mode,
    counts: settlement.result.counts,
    revision: settlement.status === 'success' ? state.lastChange?.number : settlement.revision?.number,
    warnings: [...warnings, ...(joined ? joinWarnings(joined) : []), ...memoryWarnings({ connection, state })],
    drift: drift?.slice(0, 100),
    correlation: joined,
    ...(settlement.status === 'held' && { hold: settlement.hold }),
  };
}
