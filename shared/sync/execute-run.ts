import type { Connection } from '../connections/connection.ts';
import { findConnection, setConnectionStatus } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import { readState } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { type OpenedSource, withSource } from '../sources/open-source.ts';
import { MINUTE, SECOND, timestamp } from '../time.ts';
import { conclude } from './conclude.ts';
import { finishRun } from './finish-run.ts';
import { Lease, LeaseLostError, nothingStaged, type Start } from './progress.ts';
import { readSource } from './read-source.ts';
import { wakeWorker } from './runs.ts';
import { settle } from './settle.ts';
import { Staging } from './staging.ts';
import { changeSyncState, type Run, type RunMode, readSyncState, type SyncState } from './sync-state.ts';
import { findLaterRun, findOrForestallCommit } from './take-over.ts';

/** Kept back from an invocation's time for comparing and committing. */
const COMMIT_TIME = 4 * MINUTE;
/** Lambda's own loop detection is off for this worker, so the chain is capped here. */
const MAX_HOPS = 1000;
const MAX_STALLS = 10;

interface Job {
  services: Services;
  connection: Connection;
  state: SyncState;
  run: Run;
  lease: Lease;
  deadline: number;
}

/** The run's final fields, or when it should go on. */
type Step = { ended: Partial<Run> } | { resumeAt: number; pause?: string };

function chooseMode({ services, state, run, lease }: Job, opened: OpenedSource): RunMode {
  const canFollow =
    opened.source.readChanges &&
    state.baseline?.watermark !== undefined &&
    state.baseline.fingerprint === opened.fingerprint;
  const fullDueAt = (state.lastFullAt ?? 0) + opened.options.full_sync_interval * SECOND;
  const isFullDue = run.trigger === 'schedule' && services.clock.now() >= fullDueAt;
  const isRestart = lease.progress.start !== undefined;
  return canFollow && !state.held && !isFullDue && !isRestart ? run.mode : 'full';
}

/** Notes the head, and drops whatever was read before. */
async function begin(job: Job, opened: OpenedSource, warnings: string[] = []): Promise<Start> {
  const { services, connection, lease } = job;
  const { revision } = await readState(services, connection.id);
  const start = {
    at: services.clock.now(),
    mode: chooseMode(job, opened),
    head: revision,
    fingerprint: opened.fingerprint,
  };
  await lease.save({ start, staged: { ...nothingStaged(), warnings }, result: undefined });
  return start;
}

async function readAndSettle(job: Job, opened: OpenedSource, start: Start): Promise<Step> {
  const { services, connection, state, run, lease } = job;
  const staging = new Staging(services.blobs, connection.id, opened, lease.progress.staged);
  const saveFinished = async (): Promise<void> =>
    lease.save({ staged: { ...(await staging.flush()), isFinished: true }, stalls: 0 });

  if (!staging.staged.isFinished) {
    const stopAt = job.deadline - COMMIT_TIME;
    const watermark = start.mode === 'incremental' ? state.baseline?.watermark : undefined;
    const isRead = await readSource(services, { source: opened.source, watermark, staging, lease, stopAt });
    const isLate = services.clock.now() >= stopAt;
    if (isRead && isLate) await saveFinished();
    if (!isRead || isLate) return { resumeAt: services.clock.now() };
  }
  const settlement = await settle(services, {
    connectionId: connection.id,
    definition: opened,
    run,
    start,
    baseline: state.baseline,
    staging,
    lease,
  });
  if (settlement.status === 'held') await saveFinished();
  return { ended: await conclude(services, { connection, opened, run, start, settlement }) };
}

async function work(job: Job, opened: OpenedSource): Promise<Step> {
  const { services, connection, state, run, lease } = job;
  const { start, result, staged } = lease.progress;
  if (start && result) {
    const revision = await findOrForestallCommit(services, connection.id, run.id, start);
    if (revision || state.lastSyncedAt === start.at) {
      const settlement = { status: 'success', result, revision } as const;
      return { ended: await conclude(services, { connection, opened, run, start, settlement }) };
    }
  }
  const canGoOn = start?.fingerprint === opened.fingerprint;
  if (run.approvedBy && !(canGoOn && staged.isFinished)) {
    return {
      ended: {
        status: 'rejected',
        error: 'The configuration or the mappings changed after this run read the source. Sync again.',
      },
    };
  }
  const laterRun = run.approvedBy && start && (await findLaterRun(services, connection.id, run.id, start));
  if (laterRun) return { ended: { status: 'rejected', error: `Superseded by run ${laterRun}.` } };
  try {
    return await readAndSettle(job, opened, start && canGoOn ? start : await begin(job, opened));
  } catch (error) {
    if (!(error instanceof SourceError && error.kind === 'resync')) throw error;
    return readAndSettle(job, opened, await begin(job, opened, [error.message]));
  }
}

async function attempt(job: Job): Promise<Step> {
  const { services, connection, lease } = job;
  const { hops, stalls } = lease.progress;
  if (hops > MAX_HOPS || stalls > MAX_STALLS) {
    const error = `The run was stopped ${hops - 1} times and did not finish. The sync worker's log has the cause.`;
    return { ended: { status: 'failed', error } };
  }
  try {
    return await withSource(services, connection, { purpose: 'sync' }, (opened) => work(job, opened));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    if (error.kind === 'rate_limited') {
      const resumeAt = Math.max(error.retryAt ?? services.clock.now() + MINUTE, services.clock.now() + SECOND);
      return { resumeAt, pause: `Paused until ${timestamp(resumeAt)}. ${error.message}` };
    }
    await setConnectionStatus(services, connection.id, 'error', error.message);
    return { ended: { status: 'failed', mode: lease.progress.start?.mode ?? job.run.mode, error: error.message } };
  }
}

async function handOver(
  services: Services,
  connectionId: number,
  lease: Lease,
  resumeAt: number,
  pause?: string,
): Promise<void> {
  await lease.release(resumeAt, pause ? { pause, stalls: 0 } : {});
  await wakeWorker(services, connectionId, Math.max(0, resumeAt - services.clock.now()) / SECOND);
}

/** Works on a connection's current run, if it has one that nobody else is working on. */
export async function executeRun(services: Services, connectionId: number, deadline: number): Promise<void> {
  const [connection, waiting] = await Promise.all([
    findConnection(services, connectionId),
    readSyncState(services, connectionId),
  ]);
  const runId = waiting?.queue[0]?.id;
  const lease = connection && runId ? await Lease.take(services, connectionId, runId) : undefined;
  if (!connection || !lease) return;
  try {
    const state = await changeSyncState(services, connectionId, ({ queue: [first, ...rest] }) =>
      first && first.id === runId && first.status === 'queued'
        ? { queue: [{ ...first, status: 'running', startedAt: first.startedAt ?? services.clock.now() }, ...rest] }
        : undefined,
    );
    const run = state?.queue[0];
    // Another worker finished the run just before this one took its lease.
    if (!state || !run || run.id !== runId) return;
    const step = await attempt({ services, connection, state, run, lease, deadline });
    if ('ended' in step) await finishRun(services, connection, { ...run, ...step.ended }, lease);
    else await handOver(services, connectionId, lease, step.resumeAt, step.pause);
  } catch (error) {
    if (error instanceof LeaseLostError) return;
    services.log.error('The run was interrupted, and will go on', {
      connection_id: connectionId,
      run_id: runId,
      error,
    });
    await handOver(services, connectionId, lease, services.clock.now() + 2 ** lease.progress.stalls * SECOND);
  } finally {
    lease.stopHeartbeat();
  }
}
