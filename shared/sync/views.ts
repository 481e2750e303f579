import * as z from 'zod';
import type { Connection } from '../connections/connection.ts';
import { listConnections } from '../connections/store.ts';
import type { Services } from '../platform/ports.ts';
import { optionalTimestamp, timestamp } from '../time.ts';
import { lastTickAt } from './scheduler.ts';
import { nextRunAt, RUN_MODES, RUN_STATUSES, type Run, readSyncState, type SyncState } from './sync-state.ts';

const time = z.iso.datetime().nullable();
const count = z.object({ count: z.int(), examples: z.array(z.string()) });
const JOB_STATUSES = ['scheduled', 'unscheduled', 'running', 'held', 'error'] as const;

export const runSchema = z.object({
  run_id: z.string(),
  mode: z.enum(RUN_MODES),
  trigger: z.string(),
  status: z.enum(RUN_STATUSES),
  queued_at: z.iso.datetime(),
  started_at: time,
  finished_at: time,
  records_read: z.int(),
  added: z.int(),
  changed: z.int(),
  removed: z.int(),
  skipped: z.int(),
  revision: z.int().nullable(),
  warnings: z.array(z.string()),
  error: z.string().nullable(),
  hold: z
    .object({
      summary: z.string(),
      findings: z.array(
        z.object({
          collection: z.string(),
          kind: z.enum(['records', 'memberships', 'attribute']),
          attribute: z.string().optional(),
          lost: z.int(),
          of: z.int(),
          examples: z.array(z.string()),
          message: z.string(),
        }),
      ),
    })
    .optional(),
  approved_by: z.string().optional(),
  schema_drift: z.array(z.record(z.string(), z.unknown())).optional(),
  correlation: z.object({ candidates: z.int(), matched: z.int(), unmatched: count, ambiguous: count }).optional(),
});
export type RunView = z.infer<typeof runSchema>;

export function viewRun(run: Run): RunView {
  const { recordsRead = 0, added = 0, changed = 0, removed = 0, skipped = 0 } = run.counts ?? {};
  return {
    run_id: run.id,
    mode: run.mode,
    trigger: run.trigger,
    status: run.status,
    queued_at: timestamp(run.queuedAt),
    started_at: optionalTimestamp(run.startedAt),
    finished_at: optionalTimestamp(run.finishedAt),
    records_read: recordsRead,
    added,
    changed,
    removed,
    skipped,
    revision: run.revision ?? null,
    warnings: run.warnings ?? [],
    error: run.error ?? null,
    hold: run.hold,
    approved_by: run.approvedBy,
    schema_drift: run.drift,
    correlation: run.correlation,
  };
}

export const jobSchema = z.object({
  connection_id: z.int(),
  job_id: z.string(),
  status: z.enum(JOB_STATUSES),
  next_run: time,
  last_run: time,
  run_count: z.int(),
  error_count: z.int(),
  last_error: z.string().nullable(),
});
type JobView = z.infer<typeof jobSchema>;

export function jobId({ id, provider }: Connection): string {
  return `sync_${id}_${provider}`;
}

function jobStatus(state: SyncState | undefined, isScheduled: boolean): JobView['status'] {
  if (state?.queue.length) return 'running';
  if (state?.held) return 'held';
  if (!isScheduled) return 'unscheduled';
  return state?.lastError ? 'error' : 'scheduled';
}

export async function viewJob(services: Services, connection: Connection): Promise<JobView> {
  const state = await readSyncState(services, connection.id);
  const next = nextRunAt(connection, state);
  return {
    connection_id: connection.id,
    job_id: jobId(connection),
    status: jobStatus(state, next !== undefined),
    next_run: optionalTimestamp(next),
    last_run: optionalTimestamp(state?.lastRunAt),
    run_count: state?.runCount ?? 0,
    error_count: state?.errorCount ?? 0,
    last_error: state?.lastError ?? null,
  };
}

export const statsSchema = z.object({
  total_jobs: z.int(),
  jobs_by_status: z.record(z.enum(JOB_STATUSES), z.int()),
  total_runs: z.int(),
  total_errors: z.int(),
  queue_depth: z.int().describe("The tenant's runs that wait for a worker."),
  last_tick: time,
});

export async function viewStats(services: Services, tenant: string): Promise<z.infer<typeof statsSchema>> {
  const connections = await listConnections(services, tenant);
  const jobs = await Promise.all(
    connections.map(async (connection) => {
      const state = await readSyncState(services, connection.id);
      return { state, status: jobStatus(state, nextRunAt(connection, state) !== undefined) };
    }),
  );
  const sum = (of: (state: SyncState) => number): number =>
    jobs.reduce((total, { state }) => total + (state ? of(state) : 0), 0);
  const byStatus = JOB_STATUSES.map((status) => [status, jobs.filter((job) => job.status === status).length]);
  return {
    total_jobs: jobs.length,
    jobs_by_status: Object.fromEntries(byStatus),
    total_runs: sum((state) => state.runCount),
    total_errors: sum((state) => state.errorCount),
    queue_depth: sum((state) => state.queue.filter((run) => run.status === 'queued').length),
    last_tick: optionalTimestamp(await lastTickAt(services)),
  };
}
