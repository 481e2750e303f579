import * as z from 'zod';
import { pageQuery, pageReply } from '../../shared/api/paging.ts';
import { API_ROOT, CONNECTION_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { acknowledgement } from '../../shared/api/schemas.ts';
import { pageConnections } from '../../shared/connections/store.ts';
import { updateConnection } from '../../shared/connections/update.ts';
import { frequencySchema } from '../../shared/sync/frequency.ts';
import { approveRun, awaitRun, getRun, isUnderWay, listRuns, rejectRun, requestRun } from '../../shared/sync/runs.ts';
import { RUN_WAIT } from '../../shared/sync/sync-first.ts';
import { RUN_MODES } from '../../shared/sync/sync-state.ts';
import { jobId, jobSchema, runSchema, statsSchema, viewJob, viewRun, viewStats } from '../../shared/sync/views.ts';

const tag = 'Sync';
const frequency = z.union([z.string(), z.int()]);

export const syncRoutes: Route[] = [
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/schedule-sync`,
    access: 'write',
    tag,
    summary: "Turn the schedule on, at the connection's frequency or the one sent",
    audit: 'sync.schedule',
    body: z.object({ sync_frequency: frequencySchema.nullish() }),
    replies: { 200: acknowledgement.extend({ job_id: z.string(), sync_frequency: frequency }) },
    async handle({ services, connection, body }) {
      const updated = await updateConnection(services, await connection(), { ...body, sync_enabled: true });
      const isManual = updated.syncFrequency === 'manual';
      const message = isManual
        ? 'The schedule is on, but its frequency is manual, so nothing falls due.'
        : 'The sync is scheduled.';
      return json({ success: true, message, job_id: jobId(updated), sync_frequency: updated.syncFrequency });
    },
  }),
  defineRoute({
    method: 'DELETE',
    path: `${CONNECTION_ROOT}/unschedule-sync`,
    access: 'write',
    tag,
    summary: 'Turn the schedule off',
    audit: 'sync.unschedule',
    replies: { 200: acknowledgement },
    async handle({ services, connection }) {
      await updateConnection(services, await connection(), { sync_enabled: false });
      return json({ success: true, message: 'The sync is no longer scheduled.' });
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/sync-status`,
    access: 'read',
    tag,
    summary: 'Get the schedule and how its runs have gone',
    replies: {
      200: z.object({
        connection_id: z.int(),
        sync_enabled: z.boolean(),
        sync_frequency: frequency,
        job_status: jobSchema,
      }),
    },
    async handle({ services, connection }) {
      const found = await connection();
      const job = await viewJob(services, found);
      return json({
        connection_id: found.id,
        sync_enabled: found.syncEnabled,
        sync_frequency: found.syncFrequency,
        job_status: job,
      });
    },
  }),
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/trigger-sync`,
    access: 'write',
    tag,
    summary: 'Start a run',
    audit: 'sync.trigger',
    query: z.object({ mode: z.enum(RUN_MODES).default('full') }),
    replies: { 202: z.object({ success: z.boolean(), run_id: z.string() }) },
    async handle({ services, connection, query, note }) {
      const run = await requestRun(services, await connection(), query.mode, 'manual');
      note({ details: { run_id: run.id, mode: query.mode } });
      return json({ success: true, run_id: run.id }, 202);
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/sync/jobs`,
    access: 'read',
    tag,
    summary: "List every connection's job",
    query: pageQuery,
    replies: { 200: z.array(jobSchema) },
    async handle(context) {
      const { services, caller, query } = context;
      const page = await pageConnections(services, caller.tenant, query);
      return pageReply(context, { ...page, items: await Promise.all(page.items.map((one) => viewJob(services, one))) });
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/sync/scheduler-stats`,
    access: 'read',
    tag,
    summary: 'Count jobs, runs and errors',
    replies: { 200: statsSchema },
    handle: async ({ services, caller }) => json(await viewStats(services, caller.tenant)),
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/sync-runs`,
    access: 'read',
    tag,
    summary: 'List the runs, newest first',
    query: pageQuery,
    replies: { 200: z.array(runSchema) },
    async handle(context) {
      const { id } = await context.connection();
      return pageReply(context, await listRuns(context.services, id, context.query), viewRun);
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/sync-runs/{run_id}`,
    access: 'read',
    tag,
    summary: 'Get a run',
    replies: { 200: runSchema },
    handle: async ({ services, connection, request }) =>
      json(viewRun(await getRun(services, (await connection()).id, request.params.run_id))),
  }),
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/sync-runs/{run_id}/approve`,
    access: 'write',
    tag,
    summary: 'Commit a held run, without undoing anything newer',
    audit: 'sync.approve',
    replies: { 200: runSchema, 202: runSchema },
    async handle({ services, caller, connection, request, note }) {
      const { id } = await connection();
      const approved = await approveRun(services, id, request.params.run_id, caller.actor);
      note({ details: { run_id: approved.id, summary: approved.hold?.summary ?? null } });
      const run = await awaitRun(services, id, approved.id, RUN_WAIT);
      return json(viewRun(run), isUnderWay(run) ? 202 : 200);
    },
  }),
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/sync-runs/{run_id}/reject`,
    access: 'write',
    tag,
    summary: 'Drop a held run',
    audit: 'sync.reject',
    replies: { 200: runSchema },
    async handle({ services, caller, connection, request, note }) {
      const run = await rejectRun(services, (await connection()).id, request.params.run_id, caller.actor);
      note({ details: { run_id: run.id } });
      return json(viewRun(run));
    },
  }),
];
