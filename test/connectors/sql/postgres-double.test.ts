import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startPostgresDouble } from '../../../local/doubles/postgres.ts';
import { postgresqlConnector } from '../../../shared/connectors/postgresql/connector.ts';
import { collect, openSource } from '../../support/source.ts';

let double;
beforeAll(async () => {
  double = await startPostgresDouble({
    setup: `CREATE TABLE documents (id int PRIMARY KEY, level numeric(3,1));
      INSERT INTO documents SELECT n, 1.5 FROM generate_series(1, 600) n`,
  });
});
afterAll(() => double.close());

function open(more) {
  const configuration = { ...double.configuration, tables: ['documents'], ...more };
  const source = openSource(postgresqlConnector, { configuration, credentials: double.credentials });
  onTestFinished(() => source.close());
  return source;
}

test('several clients read at once while the data changes', async () => {
  const find = (id) => open().readRecord({ collection: 'tables.documents', id });
  const [first, second, absent, { tables }] = await Promise.all([
    collect(open().readAll()),
    collect(open().readAll()),
    find('not a number'),
    open().describe(),
    double.run('UPDATE documents SET level = 4 WHERE id = 7'),
  ]);
  expect([first.records.length, second.records.length, absent, tables.length]).toEqual([600, 600, undefined, 1]);
  expect((await find('7')).data).toEqual({ id: 7, level: 4 });
});

test('never falls back to plain text when TLS was asked for', async () => {
  await expect(open({ ssl: true }).ping()).rejects.toMatchObject({ kind: 'tls' });
});
