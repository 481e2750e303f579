import { type ListPage, type PageQuery, pageOf } from '../api/paging.ts';
import { notFound, Problem } from '../api/problem.ts';
import type { Connection } from '../connections/connection.ts';
import { connectionNotFound } from '../connections/store.ts';
import { isTimeOrderedId, timeOrderedId } from '../ids.ts';
import { queueSyncWork } from '../messages.ts';
import type { Key, Services } from '../platform/ports.ts';
import { DAY } from '../time.ts';
import { progressKey, readProgress } from './progress.ts';
import { changeSyncState, type Run, type RunMode, readSyncState, type SyncState } from './sync-state.ts';

const POLL_INTERVAL = 100;
const DROPPED = 'Rejected, or superseded by a later run.';

function runKey(connectionId: number, runId: string): Key {
  return { partition: `run#${connectionId}`, sort: runId };
}

async function readArchivedRun(services: Services, connectionId: number, runId: string): Promise<Run | undefined> {
  return (await services.table.get<Run>(runKey(connectionId, runId)))?.value;
}

/** Keeps a run that has left the queue. A held one does not expire while it waits. */
export async function archiveRun(services: Services, connectionId: number, run: Run): Promise<void> {
  const expiresAt = run.status === 'held' ? undefined : services.clock.now() + services.settings.retentionDays * DAY;
  await services.table.put(runKey(connectionId, run.id), run, { expiresAt });
}

/** The message only saves waiting for the scheduler, so failing to send it fails nothing. */
export async function wakeWorker(services: Services, connectionId: number, delaySeconds = 0): Promise<void> {
  await queueSyncWork(services, { type: 'run', connectionId }, delaySeconds).catch((error) =>
    services.log.warn('The run waits for the scheduler', { connection_id: connectionId, error }),
  );
}

/** Adds a run, unless one has yet to start: that one will see the same source, so it serves this request too. */
export function withRun(queue: Run[], mode: RunMode, trigger: Run['trigger'], now: number): Run[] {
  const last = queue.at(-1);
  if (last?.status !== 'queued' || last.approvedBy) {
    return [...queue, { id: timeOrderedId(now), mode, trigger, status: 'queued', queuedAt: now }];
  }
  return queue.with(-1, { ...last, mode: mode === 'full' ? mode : last.mode });
}

export async function requestRun(
  services: Services,
  connection: Connection,
  mode: RunMode,
  trigger: Run['trigger'],
): Promise<Run> {
  if (connection.status === 'disabled') {
    throw new Problem(409, 'connection_disabled', 'The connection is disabled. Set its status to "active" first.');
  }
  const state = await changeSyncState(services, connection.id, ({ queue }) => ({
    queue: withRun(queue, mode, trigger, services.clock.now()),
  }));
  const run = state?.queue.at(-1);
  if (!run) throw connectionNotFound();
  if (state?.queue.length === 1) await wakeWorker(services, connection.id);
  return run;
}

async function withProgress(services: Services, connectionId: number, run: Run): Promise<Run> {
  const progress = run.status === 'running' ? await readProgress(services, connectionId, run.id) : undefined;
  if (!progress) return run;
  const counts = {
    recordsRead: progress.recordsSeen,
    added: 0,
    changed: 0,
    removed: 0,
    skipped: progress.staged.skipped,
  };
  return { ...run, counts, warnings: progress.pause ? [progress.pause] : undefined };
}

/** A run stops being held in the sync state first, and whoever was dropping it may have been cut off there. */
function asItStands(archived: Run, state: SyncState | undefined): Run {
  const isDropped = archived.status === 'held' && state?.held?.runId !== archived.id;
  return isDropped ? { ...archived, status: 'rejected', error: DROPPED } : archived;
}

export async function getRun(services: Services, connectionId: number, runId: string | undefined): Promise<Run> {
  if (!isTimeOrderedId(runId)) throw notFound('That run');
  const state = await readSyncState(services, connectionId);
  const queued = state?.queue.find((run) => run.id === runId);
  if (queued) return withProgress(services, connectionId, queued);
  const archived = await readArchivedRun(services, connectionId, runId);
  if (!archived) throw notFound('That run');
  return asItStands(archived, state);
}

/** Newest first. */
export async function listRuns(
  services: Services,
  connectionId: number,
  { limit, cursor }: PageQuery,
): Promise<ListPage<Run>> {
  const state = await readSyncState(services, connectionId);
  const archived = await services.table.query<Run>(`run#${connectionId}`, {
    before: cursor,
    descending: true,
    limit: limit + 1,
  });
  const runs = new Map(archived.map(({ value }) => [value.id, asItStands(value, state)]));
  for (const run of state?.queue ?? [])
    if (!cursor || run.id < cursor) runs.set(run.id, await withProgress(services, connectionId, run));
  return pageOf(
    [...runs.values()].sort((a, b) => (a.id < b.id ? 1 : -1)),
    limit,
    (run) => run.id,
  );
}

export function isUnderWay(run: Run): boolean {
  return run.status === 'queued' || run.status === 'running';
}

/** The run once it has ended, or as it stands when the time is up. */
export async function awaitRun(services: Services, connectionId: number, runId: string, timeout: number): Promise<Run> {
  const deadline = services.clock.now() + timeout;
  for (;;) {
    const run = await getRun(services, connectionId, runId);
    if (!isUnderWay(run) || services.clock.now() >= deadline) return run;
    await services.clock.sleep(POLL_INTERVAL);
  }
}

function notHeld(run: Run): Problem {
  return new Problem(
    409,
    'run_not_held',
    `The run is ${run.status}, not waiting for approval. ${run.error ?? ''}`.trim(),
  );
}

function isWaiting(state: SyncState, runId: string): boolean {
  return state.held?.runId === runId && !state.queue.some((run) => run.id === runId);
}

/** Puts a held run back in the queue, to commit what it read. */
export async function approveRun(
  services: Services,
  connectionId: number,
  runId: string | undefined,
  actor: string,
): Promise<Run> {
  const run = await getRun(services, connectionId, runId);
  const approved: Run = { ...run, status: 'queued', finishedAt: undefined, approvedBy: actor };
  await changeSyncState(services, connectionId, (state) => {
    if (!isWaiting(state, run.id)) throw notHeld(run);
    return { queue: [...state.queue, approved] };
  });
  await wakeWorker(services, connectionId);
  return approved;
}

/** Marks a held run as dropped, and lets go of what it staged. */
export async function discardRun(
  services: Services,
  connectionId: number,
  runId: string,
  reason: string,
): Promise<Run> {
  const stored = await readArchivedRun(services, connectionId, runId);
  if (!stored) throw notFound('That run');
  const run: Run = { ...stored, status: 'rejected', error: reason, finishedAt: services.clock.now() };
  await archiveRun(services, connectionId, run);
  await services.table.delete(progressKey(connectionId, runId));
  return run;
}

/** Deletes what a dead worker left of a run that has ended. */
export async function clearEndedRun(services: Services, connectionId: number, runId: string): Promise<void> {
  const archived = await readArchivedRun(services, connectionId, runId);
  if (archived?.status === 'held') await discardRun(services, connectionId, runId, DROPPED);
  else await services.table.delete(progressKey(connectionId, runId));
}

export async function rejectRun(
  services: Services,
  connectionId: number,
  runId: string | undefined,
  actor: string,
): Promise<Run> {
  const run = await getRun(services, connectionId, runId);
  await changeSyncState(services, connectionId, (state) => {
    if (!isWaiting(state, run.id)) throw notHeld(run);
    return { held: undefined };
  });
  return discardRun(services, connectionId, run.id, `Rejected by ${actor}.`);
}
