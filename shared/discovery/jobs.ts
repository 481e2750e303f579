import * as z from 'zod';
import { fingerprint } from '../json.ts';
import { sortableNumber, updateItem } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';
import { MINUTE, SECOND } from '../time.ts';

export const JOB_STATUSES = ['queued', 'running', 'done', 'fallback', 'failed'] as const;

/** A connection has one job that reads its schema, one that embeds its fields, and one for each watched table. */
export const DISCOVERY_JOB = 'discovery';
export const EMBEDDING_JOB = 'embedding';

/** Names a job. It is also the queue's message, which so carries the tenant whose model is used. */
export const jobRefSchema = z.object({ tenant: z.string(), connectionId: z.int(), id: z.string() });
export type JobRef = z.infer<typeof jobRefSchema>;

export interface Job extends JobRef {
  table?: string;
  status: (typeof JOB_STATUSES)[number];
  attempts: number;
  /** Attempts that crashed or ran out of time, as opposed to those that the model or the source failed. */
  crashes: number;
  error?: string;
  /** Asked for again while it ran, so it may have read what is now out of date. */
  isWantedAgain?: boolean;
  /** When the scheduler queues it again: a job that is still open is then lost, and a fallback is worth a new try. */
  dueAt?: number;
}

/** Reminders of due times, in order of time. The job has the last word, so a stale one does no harm. */
export const REMINDERS = 'job#reminders';
/** Longer than the worker can run. */
export const LEASE_MS = 5 * MINUTE + 15 * SECOND;

export function tableJobId(table: string): string {
  return `table-${fingerprint(table)}`;
}

export function jobKey({ connectionId, id }: Omit<JobRef, 'tenant'>): Key {
  return { partition: `job#${connectionId}`, sort: id };
}

export function refOf({ tenant, connectionId, id }: JobRef): JobRef {
  return { tenant, connectionId, id };
}

export function isOpen(job: Job | undefined): boolean {
  return job?.status === 'queued' || job?.status === 'running';
}

export async function findJob(services: Services, connectionId: number, id: string): Promise<Job | undefined> {
  return (await services.table.get<Job>(jobKey({ connectionId, id })))?.value;
}

export async function listJobs(services: Services, connectionId: number): Promise<Job[]> {
  return (await services.table.query<Job>(`job#${connectionId}`)).map(({ value }) => value);
}

/** Returns the job as written, or undefined if `change` left it. */
export async function changeJob(
  services: Services,
  ref: JobRef,
  change: (job: Job | undefined) => Job | undefined,
): Promise<Job | undefined> {
  let written: Job | undefined;
  await updateItem<Job>(services, jobKey(ref), async (job) => {
    written = change(job);
    // The reminder goes first, so that no crash leaves a job without one.
    if (written?.dueAt !== undefined) {
      const sort = `${sortableNumber(written.dueAt)}#${ref.connectionId}#${ref.id}`;
      await services.table.put({ partition: REMINDERS, sort }, refOf(ref));
    }
    return written;
  });
  return written;
}

/** Stores the job as queued, and says whether a worker still has to be told. */
export async function openJob(services: Services, ref: JobRef, table?: string): Promise<boolean> {
  const written = await changeJob(services, ref, (job) => {
    if (job?.status === 'queued') return undefined;
    if (job?.status === 'running') return { ...job, isWantedAgain: true };
    return { ...ref, table, status: 'queued', attempts: 0, crashes: 0, dueAt: services.clock.now() + LEASE_MS };
  });
  return written?.status === 'queued';
}

export function sendJob(services: Services, ref: JobRef, delayMs = 0): Promise<void> {
  return services.queues.send('classification', refOf(ref), { delaySeconds: Math.ceil(delayMs / SECOND) });
}

export async function queueJob(services: Services, ref: JobRef, table?: string): Promise<void> {
  if (await openJob(services, ref, table)) await sendJob(services, ref);
}
