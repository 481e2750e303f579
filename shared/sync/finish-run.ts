import { recordAudit } from '../audit/audit-log.ts';
import type { Connection } from '../connections/connection.ts';
import type { Services } from '../platform/ports.ts';
import { type Lease, progressKey } from './progress.ts';
import { archiveRun, discardRun, wakeWorker } from './runs.ts';
import { changeSyncState, type Run, type SyncState } from './sync-state.ts';

/** A later run that read the source through has the better picture, whether it was sound or is held in turn. */
function heldAfter({ held }: SyncState, run: Run, now: number): SyncState['held'] {
  if (run.status === 'held') return { runId: run.id, at: now };
  return run.status === 'success' || held?.runId === run.id ? undefined : held;
}

async function report(services: Services, connection: Connection, run: Run): Promise<void> {
  const detail = {
    tenant: connection.tenant,
    connection_id: connection.id,
    provider: connection.provider,
    run_id: run.id,
  };
  services.log.info('The run ended', { ...detail, status: run.status, counts: run.counts, reason: run.error });
  if (run.status === 'failed') {
    services.log.metric('FailedRuns', 1);
    await services.events.emit('Sync Failed', detail);
  }
  if (run.status === 'held') await services.events.emit('Run Held', { ...detail, summary: run.hold?.summary ?? null });
  if (run.status !== 'success' || run.revision === undefined || !run.counts) return;
  const { added, changed, removed } = run.counts;
  if (added + changed + removed === 0) return;
  const details = { run_id: run.id, revision: run.revision, added, changed, removed };
  await recordAudit(services, {
    tenant: connection.tenant,
    actor: run.approvedBy,
    action: 'sync.commit',
    connectionId: connection.id,
    details,
  });
}

/** Takes an ended run out of the queue, and starts the next. */
export async function finishRun(services: Services, connection: Connection, ended: Run, lease: Lease): Promise<void> {
  const now = services.clock.now();
  const run = { ...ended, finishedAt: now };
  await lease.save({});
  await archiveRun(services, connection.id, run);
  await report(services, connection, run);

  let superseded: string | undefined;
  const state = await changeSyncState(services, connection.id, (current) => {
    if (current.queue[0]?.id !== run.id) return undefined;
    const held = heldAfter(current, run, now);
    superseded = [run.id, held?.runId].includes(current.held?.runId) ? undefined : current.held?.runId;
    return {
      queue: current.queue.slice(1).filter((other) => other.id !== superseded),
      held,
      lastRunAt: run.startedAt,
      runCount: current.runCount + Number(!run.approvedBy),
      errorCount: current.errorCount + Number(run.status === 'failed'),
      lastError: run.status === 'held' ? `Held for approval: ${run.hold?.summary}` : run.error,
    };
  });
  if (superseded) await discardRun(services, connection.id, superseded, `Superseded by run ${run.id}.`);
  lease.stopHeartbeat();
  if (run.status === 'held') await lease.release(0, { stalls: 0 });
  else await services.table.delete(progressKey(connection.id, run.id));
  if (state?.queue.length) await wakeWorker(services, connection.id);
}
