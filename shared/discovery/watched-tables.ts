import pMap from 'p-map';
import { invalid } from '../api/problem.ts';
import type { Connection } from '../connections/connection.ts';
import { listConnections } from '../connections/store.ts';
import { fingerprint } from '../json.ts';
import { findModel } from '../models/client.ts';
import type { Services } from '../platform/ports.ts';
import { askSource } from '../sources/open-source.ts';
import { changeState, loadCatalogue, loadState } from './catalogue-store.ts';
import { unansweredFields } from './classify-table.ts';
import { EMBEDDING_JOB, jobKey, listJobs, queueJob, refOf, tableJobId } from './jobs.ts';

const CONCURRENCY = 16;
const MOST_ERRORS = 50;

/** Changes the list, and drops the jobs of the tables that leave it. */
export async function storeWatchedTables(
  services: Services,
  connectionId: number,
  change: (watched: string[]) => string[],
): Promise<string[]> {
  const { watchedTables } = await changeState(services, connectionId, (state) => {
    const tables = change(state.watchedTables);
    if (fingerprint(tables) === fingerprint(state.watchedTables)) return undefined;
    const marks = new Set(tables.map(fingerprint));
    return { ...state, watchedTables: tables, fallbackTables: state.fallbackTables.filter((mark) => marks.has(mark)) };
  });
  const jobs = await listJobs(services, connectionId);
  const dropped = jobs.filter(({ table }) => table !== undefined && !watchedTables.includes(table));
  await pMap(dropped, (job) => services.table.delete(jobKey(job)), { concurrency: CONCURRENCY });
  return watchedTables;
}

/** Replaces the list. The source is asked only about a table that the catalogue does not have. */
export async function watchTables(
  services: Services,
  connection: Connection,
  tables: string[],
  actor: string,
): Promise<string[]> {
  const { catalogue } = await loadCatalogue(services, connection.id);
  const known = new Set(catalogue.tables.map(({ name }) => name));
  if (!tables.every((name) => known.has(name))) {
    const schema = await askSource(services, connection, { purpose: 'discovery', actor }, ({ source }) =>
      source.describe(),
    );
    for (const { name } of schema.tables) known.add(name);
  }
  const errors = tables.flatMap((name, index) =>
    known.has(name) ? [] : { path: `tables.${index}`, message: `the source has no table ${JSON.stringify(name)}` },
  );
  if (errors.length > 0) throw invalid(...errors.slice(0, MOST_ERRORS));
  return storeWatchedTables(services, connection.id, () => [...new Set(tables)]);
}

/** Queues the watched tables that are new, or that have fields the tenant's model has not labelled. Returns how many. */
export async function queueWatchedTables(services: Services, { id, tenant }: Connection): Promise<number> {
  const [{ state, catalogue }, jobs, model] = await Promise.all([
    loadCatalogue(services, id),
    listJobs(services, id),
    findModel(services, { tenant, purpose: 'classification' }),
  ]);
  const watched = new Set(state.watchedTables);
  const withJob = new Set(jobs.map(({ table }) => table));
  const due = catalogue.tables.filter(
    (table) =>
      watched.has(table.name) && (!withJob.has(table.name) || (model && unansweredFields(model, table).length > 0)),
  );
  await pMap(due, ({ name }) => queueJob(services, { tenant, connectionId: id, id: tableJobId(name) }, name), {
    concurrency: CONCURRENCY,
  });
  return due.length;
}

/** After a change of the model setting. A job finds for itself what, if anything, is left to do. */
export async function redoWithNewModel(services: Services, tenant: string): Promise<void> {
  for (const { id } of await listConnections(services, tenant)) {
    if (!(await loadState(services, id)).catalogue) continue;
    const jobs = (await listJobs(services, id)).filter((job) => job.table !== undefined);
    await queueJob(services, { tenant, connectionId: id, id: EMBEDDING_JOB });
    await pMap(jobs, (job) => queueJob(services, refOf(job), job.table), { concurrency: CONCURRENCY });
  }
}
