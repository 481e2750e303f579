import pMap from 'p-map';
import type { Connection } from '../connections/connection.ts';
import { deletePartition, sortableNumber } from '../platform/items.ts';
import type { Item, Services } from '../platform/ports.ts';
import { changeJob, type JobRef, LEASE_MS, REMINDERS, sendJob } from './jobs.ts';

const REMINDERS_PER_TICK = 500;
const CONCURRENCY = 10;

/** Removes a deleted connection's jobs, catalogue and vectors. */
export async function forgetConnection(services: Services, { id }: Pick<Connection, 'id' | 'tenant'>): Promise<void> {
  await deletePartition(services, `job#${id}`);
  await deletePartition(services, `catalogue#${id}`);
  const objects = await services.blobs.list(`catalogue/${id}/`);
  await pMap(objects, ({ key }) => services.blobs.delete(key), { concurrency: CONCURRENCY });
}

async function revive(services: Services, { key, value: ref }: Item<JobRef>): Promise<void> {
  const now = services.clock.now();
  const revived = await changeJob(services, ref, (job) => {
    if (job?.dueAt === undefined || job.dueAt > now) return undefined;
    const crashes = job.crashes + (job.status === 'running' ? 1 : 0);
    return { ...job, status: 'queued', crashes, dueAt: now + LEASE_MS };
  });
  if (revived) await sendJob(services, ref);
  await services.table.delete(key);
}

/** Queues again the jobs whose message or worker was lost, and the fallbacks whose model may be back. */
export async function reviveDiscovery(services: Services): Promise<void> {
  const before = sortableNumber(services.clock.now() + 1);
  const due = await services.table.query<JobRef>(REMINDERS, { before, limit: REMINDERS_PER_TICK });
  await pMap(due, (reminder) => revive(services, reminder), { concurrency: CONCURRENCY, stopOnError: false });
}
