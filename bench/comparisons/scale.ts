import { FUNCTION_SIZES } from '../../lib/sizing.ts';
import { SECOND } from '../../shared/time.ts';
import { type Figure, medianOf, type Options, repeated, withCommas } from '../figure.ts';
import { type FirstSync, firstSync } from '../support/measured-sync.ts';
import { groupCount, startOkta } from '../support/okta.ts';
import { helper, stoppedAtEnd } from '../support/peers.ts';

const FACTOR = 10;

async function tenfold(options: Options, noun: string, sync: (size: number) => Promise<FirstSync>): Promise<Figure[]> {
  const [usual, large] = [options.users, options.users * FACTOR];
  const turns = await repeated(options.repeats, async () => ({ usual: await sync(usual), large: await sync(large) }));
  const values = (size: 'usual' | 'large', field: keyof FirstSync): number[] => turns.map((turn) => turn[size][field]);
  const what = `${withCommas(large)} ${noun}`;
  const beside = medianOf(withCommas(usual), values('usual', 'milliseconds'));
  const lifetime = FUNCTION_SIZES['sync-worker'].timeoutSeconds * SECOND;
  return [
    { ...medianOf(what, values('large', 'milliseconds')), unit: 'ms', beside, limit: 12 },
    { ...medianOf(`${what}, peak memory`, values('large', 'peakMegabytes')), unit: 'MB', limit: 1024 },
    { ...medianOf(`${what}, longest step`, values('large', 'longestInvocationMs')), unit: 'ms', limit: lifetime },
  ];
}

export function oktaScale(options: Options): Promise<Figure[]> {
  return tenfold(options, 'Okta users', async (users) => {
    await using source = await startOkta(users);
    return await firstSync(options, source.connection, users + groupCount(users));
  });
}

function documentsTable(rows: number): string {
  return `
    CREATE TABLE documents (
      id bigint PRIMARY KEY, name text, owner_id text, classification text, region text, pages int, updated_at timestamptz
    );
    INSERT INTO documents
    SELECT n, 'Report ' || md5(n::text), 'user' || n % 5000, (ARRAY['public', 'internal', 'restricted'])[n % 3 + 1],
           (ARRAY['eu', 'us'])[n % 2 + 1], n % 300, now() - n * interval '1 second'
    FROM generate_series(1, ${rows}) AS n;
    ANALYZE documents`;
}

export async function postgresScale(options: Options): Promise<Figure[]> {
  const { startPostgres } = await helper('postgres');
  await using postgres = stoppedAtEnd(await startPostgres());
  return await tenfold(options, 'PostgreSQL rows', async (rows) => {
    const { configuration, credentials } = await postgres.createDatabase(documentsTable(rows));
    const source = { configuration: { ...configuration, ssl: false, tables: ['documents'] }, credentials };
    return firstSync(options, { connection_type: 'database', provider: 'postgresql', ...source }, rows);
  });
}
