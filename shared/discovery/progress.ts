import * as z from 'zod';
import type { Services } from '../platform/ports.ts';
import { SOURCE_TYPES } from './catalogue.ts';
import { loadState } from './catalogue-store.ts';
import { DISCOVERY_JOB, EMBEDDING_JOB, findJob, isOpen, JOB_STATUSES, type Job, listJobs } from './jobs.ts';

export const tableJobSchema = z.object({
  job_id: z.string(),
  table: z.string(),
  status: z.enum(JOB_STATUSES),
  attempts: z.int(),
  source_type: z.enum(SOURCE_TYPES).nullable(),
  error: z.string().nullable(),
});
type TableJob = z.infer<typeof tableJobSchema>;

export const discoveryStatusSchema = z.object({
  status: z.enum(['none', 'running', 'done', 'failed']),
  tables: z.int(),
  fields: z.int(),
  error: z.string().nullable(),
  embedding: z.object({ status: z.enum(JOB_STATUSES), error: z.string().nullable() }).nullable(),
});

function viewOf(job: Job, table: string, embedding: Job | undefined): TableJob {
  // A table that the model labelled but did not embed is only half served, and the job says why.
  const { status, error } = job.status === 'done' && embedding?.status === 'fallback' ? embedding : job;
  const sourceType = job.status === 'done' ? 'llm' : 'fallback';
  return {
    job_id: `${job.connectionId}-${job.id}`,
    table,
    status,
    attempts: job.attempts,
    source_type: isOpen(job) ? null : sourceType,
    error: error ?? null,
  };
}

/** By table name. */
export async function tableJobs(services: Services, connectionId: number): Promise<TableJob[]> {
  const jobs = await listJobs(services, connectionId);
  const embedding = jobs.find(({ id }) => id === EMBEDDING_JOB);
  return jobs
    .flatMap((job) => (job.table === undefined ? [] : viewOf(job, job.table, embedding)))
    .sort((a, b) => a.table.localeCompare(b.table));
}

export async function discoveryStatus(
  services: Services,
  connectionId: number,
): Promise<z.infer<typeof discoveryStatusSchema>> {
  // In the order in which they hand over, so that no moment between two steps reads as done.
  const reading = await findJob(services, connectionId, DISCOVERY_JOB);
  const embedding = await findJob(services, connectionId, EMBEDDING_JOB);
  const { catalogue } = await loadState(services, connectionId);
  let status: z.infer<typeof discoveryStatusSchema>['status'] = catalogue ? 'done' : 'none';
  if (reading?.status === 'failed') status = 'failed';
  else if (isOpen(reading) || isOpen(embedding)) status = 'running';
  return {
    status,
    tables: catalogue?.tables ?? 0,
    fields: catalogue?.fields ?? 0,
    error: reading?.error ?? null,
    embedding: embedding ? { status: embedding.status, error: embedding.error ?? null } : null,
  };
}
