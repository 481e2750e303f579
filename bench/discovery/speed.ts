// Discovers 50,000 columns on the local stack, with no model, and then times searches over them.
import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { startLocalStack } from '../../local/stack.ts';
import { synthesize } from '../../local/synthesize.ts';
import { SAP_FIELDS } from '../../shared/discovery/knowledge/sap/fields.ts';
import { VOCABULARY } from '../../shared/discovery/knowledge/vocabulary.ts';
import { SECOND } from '../../shared/time.ts';

const TABLES = 1000;
const COLUMNS_PER_TABLE = 50;
const SEARCHES = 200;
const TARGETS = { discoveryMs: 60 * SECOND, searchP95Ms: 100 };

const WORDS = [...VOCABULARY];
const SAP_NAMES = [...SAP_FIELDS.keys()].filter((name) => !name.includes('.'));

let seed = 1;
function pick(choices: string[], count: number): string[] {
  return Array.from({ length: count }, () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return choices[seed % choices.length] ?? '';
  });
}

/** Every column has a comment. Half of the tables have SAP's field names. */
function generateSpec(): object {
  const schemas: Record<string, object> = {};
  for (let table = 0; table < TABLES; table++) {
    const properties = new Map<string, object>();
    while (properties.size < COLUMNS_PER_TABLE) {
      const name = table % 2 === 0 ? pick(SAP_NAMES, 1) : pick(WORDS, 3);
      properties.set(name.join('_'), { type: 'string', description: pick(WORDS, 8).join(' ') });
    }
    schemas[[...pick(WORDS, 2), table].join('_')] = { type: 'object', properties: Object.fromEntries(properties) };
  }
  return { openapi: '3.0.3', info: { title: 'ERP', version: '1' }, paths: {}, components: { schemas } };
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

const spec = JSON.stringify(generateSpec());
const source = await startDoubleServer(() => ({ body: spec }));
const dataDir = await mkdtemp(join(tmpdir(), 'pipwell-bench-'));
const stack = await startLocalStack({ dataDir, assemblyDir: await synthesize(), ticks: false, onLog: () => {} });

async function call(path: string, body?: object): Promise<Record<string, unknown>> {
  const response = await fetch(`${stack.url}/api/pip${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { 'x-api-key': stack.adminKey, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as Record<string, unknown>;
}

async function discoverAll(connection: string): Promise<void> {
  let progress = await call(`${connection}/discover`, {});
  while (progress.status === 'running') progress = await delay(200).then(() => call(`${connection}/discovery`));
  if (progress.fields !== TABLES * COLUMNS_PER_TABLE) throw new Error(`Discovery ended as ${JSON.stringify(progress)}`);
}

async function search(): Promise<void> {
  const query = `where is the ${pick(WORDS, 2).join(' ')} of a ${pick(WORDS, 1)} kept`;
  const { results } = await call('/search-metadata', { query });
  if (!Array.isArray(results) || results.length === 0) throw new Error(`Nothing was found for "${query}".`);
}

try {
  const { id } = await call('/connections', {
    name: 'ERP',
    connection_type: 'api',
    provider: 'openapi',
    configuration: { spec_url: source.url },
    credentials: {},
  });
  const discoveryMs = await timed(() => discoverAll(`/connections/${id}`));
  const firstSearchMs = await timed(search);
  const times: number[] = [];
  while (times.length < SEARCHES) times.push(await timed(search));
  times.sort((a, b) => a - b);
  const searchP95Ms = times[Math.ceil(SEARCHES * 0.95) - 1] ?? Number.NaN;
  console.table({
    'discovery of 50,000 columns': { ms: discoveryMs, target: TARGETS.discoveryMs },
    'second discovery, no change': { ms: await timed(() => discoverAll(`/connections/${id}`)) },
    'first search in a process': { ms: firstSearchMs },
    'warm search, median': { ms: times[SEARCHES / 2] },
    'warm search, p95': { ms: searchP95Ms, target: TARGETS.searchP95Ms },
  });
  console.log(`${availableParallelism()} cores, load average ${loadavg()[0]?.toFixed(1)}, Node ${process.version}`);
  if (discoveryMs >= TARGETS.discoveryMs || searchP95Ms >= TARGETS.searchP95Ms) process.exitCode = 1;
} finally {
  await Promise.all([stack.stop(), source.close()]);
  await rm(dataDir, { recursive: true, force: true });
}
