import { Problem } from '../api/problem.ts';
import type { Connection } from '../connections/connection.ts';
import { connectionNotFound, findConnection } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import { fingerprint } from '../json.ts';
import { LIMITS } from '../limits.ts';
import { loadModelSetting } from '../models/setting.ts';
import type { Services } from '../platform/ports.ts';
import { withSource } from '../sources/open-source.ts';
import { withinRequestTime } from '../sources/time-limit.ts';
import { SECOND } from '../time.ts';
import { buildCatalogue, countFields, type PlainTable, plainTables } from './catalogue.ts';
import { changeCatalogue, loadState } from './catalogue-store.ts';
import { embedCatalogue } from './embed-catalogue.ts';
import { runJob } from './job-runner.ts';
import { DISCOVERY_JOB, EMBEDDING_JOB, findJob, isOpen, jobKey, openJob, queueJob } from './jobs.ts';
import { forgetConnection } from './lifecycle.ts';
import { queueWatchedTables, storeWatchedTables } from './watched-tables.ts';

export interface Discovery {
  status: 'done' | 'running';
  tables: number;
  fields: number;
  jobsQueued: number;
  warnings: string[];
}

interface Schema {
  tables: PlainTable[];
  digest: string;
  warnings: string[];
}

/** What a request does itself, well inside API Gateway's 30 seconds. The worker takes over from there. */
const INLINE_MS = 15 * SECOND;
const INLINE_FIELDS = 20_000;
const INLINE_EMBEDDED_FIELDS = 2000;

async function readSchema(services: Services, connection: Connection, actor?: string): Promise<Schema> {
  const described = await withSource(services, connection, { purpose: 'discovery', actor }, ({ source }) =>
    source.describe(),
  );
  const tables = plainTables(described.tables);
  if (countFields(tables) > LIMITS.catalogueFields) {
    const detail = `The source has more than ${LIMITS.catalogueFields} fields. Use an account that sees fewer tables.`;
    throw new Problem(413, 'schema_too_large', detail);
  }
  return { tables, digest: fingerprint(JSON.stringify(tables)), warnings: described.warnings ?? [] };
}

/** Returns the number of tables queued for the model. */
async function storeSchema(services: Services, connection: Connection, { tables, digest }: Schema): Promise<number> {
  await changeCatalogue(services, connection.id, (previous) => buildCatalogue(tables, previous), digest);
  if (!(await findConnection(services, connection.id))) {
    await forgetConnection(services, connection);
    throw connectionNotFound();
  }
  const names = new Set(tables.map(({ name }) => name));
  await storeWatchedTables(services, connection.id, (watched) => watched.filter((name) => names.has(name)));
  return queueWatchedTables(services, connection);
}

export async function discoverInBackground(services: Services, connection: Connection): Promise<boolean> {
  await storeSchema(services, connection, await readSchema(services, connection));
  await queueJob(services, { tenant: connection.tenant, connectionId: connection.id, id: EMBEDDING_JOB });
  return true;
}

/** Undefined where the source is too slow for a request. */
async function schemaInTime(reading: Promise<Schema>, milliseconds: number): Promise<Schema | undefined> {
  try {
    return await withinRequestTime(reading, milliseconds);
  } catch (error) {
    if (error instanceof SourceError && error.kind === 'timeout') return undefined;
    throw error;
  }
}

/** Reads the schema, tags it, queues the watched tables and indexes. Whatever does not fit a request is queued. */
export async function discover(
  services: Services,
  connection: Connection,
  actor: string,
  inlineMs = INLINE_MS,
): Promise<Discovery> {
  const deadline = services.clock.now() + inlineMs;
  const owner = { tenant: connection.tenant, connectionId: connection.id };
  const schema = await schemaInTime(readSchema(services, connection, actor), inlineMs);
  const isRunningAlready = (await findJob(services, connection.id, DISCOVERY_JOB))?.status === 'running';
  const { catalogue: known } = await loadState(services, connection.id);
  const found = {
    tables: schema?.tables.length ?? known?.tables ?? 0,
    fields: schema ? countFields(schema.tables) : (known?.fields ?? 0),
    warnings: schema?.warnings ?? [],
  };

  // A running job may hold an older schema, which it would write over this one.
  const hasChanged = schema?.digest !== known?.schemaDigest;
  if (!schema || (hasChanged && (isRunningAlready || found.fields > INLINE_FIELDS))) {
    await queueJob(services, { ...owner, id: DISCOVERY_JOB });
    return { ...found, status: 'running', jobsQueued: 0 };
  }
  const jobsQueued = await storeSchema(services, connection, schema);
  if (!isRunningAlready) await services.table.delete(jobKey({ ...owner, id: DISCOVERY_JOB }));

  const embedding = { ...owner, id: EMBEDDING_JOB };
  const hasModel = (await loadModelSetting(services, connection.tenant)) !== undefined;
  if (hasModel && found.fields > INLINE_EMBEDDED_FIELDS && hasChanged) {
    await queueJob(services, embedding);
  } else if (await openJob(services, embedding)) {
    await runJob(services, embedding, (job) => embedCatalogue(services, job, deadline));
  }
  // While a model is being retried, search already works without it.
  const indexing = await findJob(services, connection.id, EMBEDDING_JOB);
  return { ...found, status: isOpen(indexing) && !indexing?.error ? 'running' : 'done', jobsQueued };
}
