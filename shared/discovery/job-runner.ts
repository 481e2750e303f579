import { Problem } from '../api/problem.ts';
import { SourceError } from '../connectors/source-error.ts';
import { fingerprint } from '../json.ts';
import { ModelError } from '../models/model-error.ts';
import type { Services } from '../platform/ports.ts';
import { DAY, MINUTE, SECOND } from '../time.ts';
import { changeState } from './catalogue-store.ts';
import { changeJob, type Job, type JobRef, LEASE_MS, refOf, sendJob } from './jobs.ts';

/** Does as much of a job as time allows, and says whether that was all of it. */
export type Work = (job: Job) => Promise<boolean>;

interface Outcome extends Pick<Job, 'status' | 'error'> {
  /** Until the next attempt. A fallback without one waits for a new setting or a new discovery. */
  waitMs?: number;
  hasCrashed?: boolean;
}

const MAX_ATTEMPTS = 3;
const MAX_CRASHES = 3;
/** A longer wait is spent as a fallback, so that the reason shows. */
const LONGEST_RETRY_WAIT_MS = MINUTE;
/** Asking an endpoint that is down costs nothing. An answer that is of no use is paid for each time. */
const LONGEST_REDO_WAIT_MS = { unavailable: 15 * MINUTE, rejected: 60 * MINUTE, unusable: DAY };
const CRASHED = 'The job stopped on an internal error. The log of the classification worker has the cause.';

function retryWait(attempts: number): number {
  return SECOND * 2 ** (attempts - 1);
}

function afterModelError({ kind, message: error, waitMs }: ModelError, attempts: number): Outcome {
  if (kind === 'absent') return { status: 'fallback', error };
  if (kind !== 'rejected' && attempts < MAX_ATTEMPTS && waitMs <= LONGEST_RETRY_WAIT_MS) {
    return { status: 'queued', error, waitMs: Math.max(waitMs, retryWait(attempts)) };
  }
  const growing = (MINUTE / 2) * 2 ** Math.max(0, attempts - MAX_ATTEMPTS);
  return { status: 'fallback', error, waitMs: Math.min(LONGEST_REDO_WAIT_MS[kind], Math.max(waitMs, growing)) };
}

async function attempt(services: Services, job: Job, work: Work): Promise<Outcome> {
  if (job.crashes >= MAX_CRASHES) {
    await services.queues.send('classificationDeadLetters', refOf(job));
    return { status: 'failed', error: CRASHED };
  }
  try {
    return (await work(job)) ? { status: 'done' } : { status: 'queued', waitMs: 0 };
  } catch (error) {
    if (error instanceof ModelError) return afterModelError(error, job.attempts);
    if (error instanceof SourceError && error.isPassing && job.attempts < MAX_ATTEMPTS) {
      const waitMs = Math.max((error.retryAt ?? 0) - services.clock.now(), retryWait(job.attempts));
      return { status: 'queued', error: error.message, waitMs };
    }
    if (error instanceof SourceError || error instanceof Problem) return { status: 'failed', error: error.message };
    services.log.error('The discovery job crashed', { connection_id: job.connectionId, job_id: job.id, error });
    return { status: 'queued', error: CRASHED, waitMs: retryWait(job.attempts), hasCrashed: true };
  }
}

function settled(job: Job, { status, error, waitMs, hasCrashed }: Outcome, now: number): Job {
  const next = { ...job, status, error, isWantedAgain: false, crashes: job.crashes + (hasCrashed ? 1 : 0) };
  if (status === 'queued') {
    // Going on with unfinished work is not a new attempt.
    return { ...next, attempts: job.attempts - (error ? 0 : 1), dueAt: now + (waitMs ?? 0) + LEASE_MS };
  }
  if (job.isWantedAgain) return { ...next, status: 'queued', attempts: 0, crashes: 0, dueAt: now + LEASE_MS };
  return { ...next, dueAt: waitMs === undefined ? undefined : now + waitMs };
}

async function markTable(
  services: Services,
  connectionId: number,
  table: string,
  hasFallenBack: boolean,
): Promise<void> {
  const mark = fingerprint(table);
  await changeState(services, connectionId, (state) => {
    if (!state.watchedTables.includes(table) || state.fallbackTables.includes(mark) === hasFallenBack) return undefined;
    const others = state.fallbackTables.filter((other) => other !== mark);
    return { ...state, fallbackTables: hasFallenBack ? [...others, mark] : others };
  });
}

/** Makes one attempt at a job, unless it is not waiting for one: a message may come twice. */
export async function runJob(services: Services, ref: JobRef, work: Work): Promise<void> {
  const claimed = await changeJob(services, ref, (job) => {
    if (job?.status !== 'queued' || job.tenant !== ref.tenant) return undefined;
    const dueAt = services.clock.now() + LEASE_MS;
    return { ...job, status: 'running', attempts: job.attempts + 1, isWantedAgain: false, dueAt };
  });
  if (!claimed) return;

  const outcome = await attempt(services, claimed, work);
  if (claimed.table !== undefined && outcome.status !== 'queued') {
    await markTable(services, ref.connectionId, claimed.table, outcome.status !== 'done');
  }
  const next = await changeJob(services, ref, (job) =>
    job?.status === 'running' ? settled(job, outcome, services.clock.now()) : undefined,
  );
  if (next?.status === 'queued') await sendJob(services, ref, outcome.status === 'queued' ? outcome.waitMs : 0);
}
