import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { API_ROOT } from '../shared/api/route.ts';
import { DATABASE_SETUP, DATABASE_TABLES, populateOkta, workdayWorkers } from './demo-data.ts';
import { startOktaDouble } from './doubles/okta/double.ts';
import { startPostgresDouble } from './doubles/postgres.ts';
import { startWorkdayDouble } from './doubles/workday/double.ts';
import type { LocalStack } from './stack.ts';

/** Marks the demo's connections, so that a later start finds them. */
const DESCRIPTION = 'A made-up source that runs with the local stack.';
const POLL_MS = 50;
const SYNC_TIMEOUT_MS = 5 * 60_000;

type Api = Pick<LocalStack, 'url' | 'adminKey'>;

interface DemoSource {
  name: string;
  provider: string;
  connection_type: string;
  /** The part of the configuration that changes with each start. */
  address: object;
  credentials: object;
}

interface Connection {
  id: number;
  provider: string;
  description?: string;
  configuration: object;
  last_sync: string | null;
}

export interface Demo {
  /** Connects and syncs the sources. Gives API paths worth trying, unless the user has removed what they show. */
  connect(api: Api, dataDir: string): Promise<string[] | undefined>;
  stop(): Promise<void>;
}

/** An Okta org, a Workday tenant and a PostgreSQL database, in memory and on free ports. */
export async function startDemo(): Promise<Demo> {
  const okta = await startOktaDouble();
  populateOkta(okta.org);
  const workday = await startWorkdayDouble({ workers: workdayWorkers() });
  const postgres = await startPostgresDouble({ setup: DATABASE_SETUP });

  const directory = sourceOf('Demo directory', 'okta', 'identity', okta.connection);
  const people = sourceOf('Demo HR', 'workday', 'hr', workday);
  const database = sourceOf('Demo database', 'postgresql', 'database', postgres);

  return {
    async connect(api, dataDir) {
      const setUpMark = join(dataDir, 'demo-was-set-up');
      const mayCreate = !existsSync(setUpMark);
      const oktaId = await attach(api, directory, { mfa_enabled: true }, mayCreate);
      const correlate = { connection_id: oktaId, local: 'email', remote: 'email' };
      const workdayId = await attach(api, people, { correlate }, mayCreate);
      await attach(api, database, { tables: DATABASE_TABLES }, mayCreate);
      await writeFile(setUpMark, '');
      if (!oktaId || !workdayId) return undefined;
      return ['/connections', `/connections/${oktaId}/data-snapshot`, `/connections/${workdayId}/records/employees/u7`];
    },
    async stop() {
      await Promise.all([okta.close(), workday.close(), postgres.close()]);
    },
  };
}

function sourceOf(
  name: string,
  provider: string,
  connectionType: string,
  { configuration, credentials }: { configuration: object; credentials: object },
): DemoSource {
  return { name, provider, connection_type: connectionType, address: configuration, credentials };
}

/** Creates the source's connection, or tells it the new port. One that was deleted or pointed elsewhere is left so. */
async function attach(api: Api, source: DemoSource, options: object, mayCreate: boolean): Promise<number | undefined> {
  const { address, ...fields } = source;
  const existing = (await call<Connection[]>(api, 'GET', '/connections')).find(
    ({ provider, description, configuration }) =>
      provider === source.provider &&
      description === DESCRIPTION &&
      JSON.stringify(configuration).includes('127.0.0.1'),
  );
  if (!existing && !mayCreate) return undefined;

  const { id } = existing
    ? await call<Connection>(api, 'PUT', `/connections/${existing.id}`, {
        configuration: { ...existing.configuration, ...address },
        credentials: source.credentials,
      })
    : await call<Connection>(api, 'POST', '/connections', {
        ...fields,
        description: DESCRIPTION,
        configuration: { ...address, ...options },
        sync_enabled: true,
        sync_frequency: '15min',
      });
  // After a restart the data is there already, and the next scheduled sync renews it.
  if (mayCreate && !existing?.last_sync) await sync(api, id);
  return id;
}

async function sync(api: Api, id: number): Promise<void> {
  const { run_id } = await call<{ run_id: string }>(api, 'POST', `/connections/${id}/trigger-sync`);
  for (const deadline = Date.now() + SYNC_TIMEOUT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const run = await call<{ status: string; error?: string }>(api, 'GET', `/connections/${id}/sync-runs/${run_id}`);
    if (run.status === 'success') return;
    if (run.status === 'failed') throw new Error(`The demo's connection ${id} did not sync: ${run.error}`);
  }
  throw new Error(`The demo's connection ${id} did not sync in time. PIPWELL_DEMO=0 starts without it.`);
}

async function call<Reply>({ url, adminKey }: Api, method: string, path: string, body?: object): Promise<Reply> {
  const response = await fetch(url + API_ROOT + path, {
    method,
    headers: { 'x-api-key': adminKey, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`The demo's ${method} ${path} failed: ${await response.text()}`);
  return (await response.json()) as Reply;
}
