import { findConnection } from '../connections/store.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import { classifyTable } from './classify-table.ts';
import { discoverInBackground } from './discover.ts';
import { embedCatalogue } from './embed-catalogue.ts';
import { runJob } from './job-runner.ts';
import { DISCOVERY_JOB, EMBEDDING_JOB, type JobRef } from './jobs.ts';
import { forgetConnection } from './lifecycle.ts';

/** Time kept back for storing what was done. */
const SAVING_MS = 20 * SECOND;

/** Handles one message of the classification queue. `deadline` is when the function will be stopped. */
export async function handleJob(services: Services, ref: JobRef, deadline: number): Promise<void> {
  const connection = await findConnection(services, ref.connectionId);
  if (!connection) return forgetConnection(services, { id: ref.connectionId, tenant: ref.tenant });
  await runJob(services, ref, (job) => {
    if (job.id === DISCOVERY_JOB) return discoverInBackground(services, connection);
    const work = job.id === EMBEDDING_JOB ? embedCatalogue : classifyTable;
    return work(services, job, deadline - SAVING_MS);
  });
}
