import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { postgresqlConnector as connector } from '../../../shared/connectors/postgresql/connector.ts';
import { startPostgres } from '../../support/postgres.ts';
import { collect } from '../../support/source.ts';
import { testDataDir } from '../../support/test-data.ts';
import { dataById, databaseCases, failure, open } from './database-cases.ts';

let server;
beforeAll(async () => {
  server = await startPostgres();
});
afterAll(() => server?.stop());

const read = (database, tables, more) => collect(open(connector, database, tables, more).readAll());

databaseCases({
  connector,
  server: () => server,
  quote: (name) => `"${name.replaceAll('"', '""')}"`,
  slowView: 'SELECT 1 AS id FROM pg_sleep(30)',
});

test('every type comes out exact, in any time zone', async () => {
  const columns = [
    ['bigint', '5', 5],
    ['bigint', '9007199254740993', '9007199254740993'],
    ['numeric(10,2)', '1.10', 1.1],
    ['numeric', '0.12345678901234567890123', '0.12345678901234567890123'],
    ['numeric[]', '{1.5,NULL,12345678901234567890.5}', [1.5, null, '12345678901234567890.5']],
    ['float8', 'NaN', 'NaN'],
    ['float4', '1.1', 1.1],
    ['float8', '1e300', '1e+300'],
    ['money', '1234.50', 1234.5],
    ['level', '3', 3],
    ['level[]', '{1,2}', [1, 2]],
    ['boolean', 'false', false],
    ['boolean[]', '{t,f}', [true, false]],
    ['date', '2024-03-10', '2024-03-10'],
    ['timestamp', '2024-03-10 02:30:00.123456', '2024-03-10T02:30:00.123456Z'],
    ['timestamptz', '2024-03-10 09:00:00.000001+09', '2024-03-10T00:00:00.000001Z'],
    ['timestamptz', 'infinity', 'infinity'],
    ['timestamptz[]', '{"2024-03-10 09:00+09"}', ['2024-03-10T00:00:00Z']],
    ['interval', '1 day 2 hours', 'P1DT2H'],
    ['jsonb', '{"n": 9007199254740993, "m": 2.50}', { n: '9007199254740993', m: 2.5 }],
    ['json', 'null', undefined],
    ['mood[]', '{ok,"so, so"}', ['ok', 'so, so']],
    [
      'text[]',
      '{{a,1},{c,d}}',
      [
        ['a', '1'],
        ['c', 'd'],
      ],
    ],
    ['name[]', '{a}', ['a']],
    ['pair', '(1,x)', { n: 1, s: 'x' }],
    ['bytea', '\\x00FF', '00ff'],
    ['char(4)', 'ab', 'ab'],
    ['inet', '10.0.0.1', '10.0.0.1'],
    ['point', '(1,2)', '(1,2)'],
    ['int4range', '[1,3)', '[1,3)'],
  ];
  const database = await server.createDatabase(`CREATE TYPE mood AS ENUM ('ok', 'so, so'); CREATE DOMAIN level AS int;
    CREATE TYPE pair AS (n int, s text);
    CREATE TABLE t (id int PRIMARY KEY, ${columns.map(([type], at) => `c${at} ${type}`)});
    INSERT INTO t VALUES (1, ${columns.map(([, text]) => `'${text}'`)}); INSERT INTO t (id) VALUES (2)`);
  const listing = await read(database, ['t']);
  const expected = Object.fromEntries(columns.map(([, , value], at) => [`c${at}`, value]));
  expect(dataById(listing)).toEqual({ 1: { id: 1, ...expected }, 2: { id: 2 } });
  expect(listing.warnings.map((warning) => /"(\w+)"/.exec(warning)[1])).toEqual(['c1', 'c3', 'c5', 'c7']);
});

test('pages by keys of other types, and leaves INCLUDE columns out of a key', async () => {
  const database = await server.createDatabase(`CREATE TYPE mood AS ENUM ('z', 'a');
    CREATE TABLE t (m mood, b bytea, at timestamptz, u uuid, n numeric(9,2), extra int, PRIMARY KEY (m, b, at, u, n) INCLUDE (extra));
    INSERT INTO t SELECT (ARRAY['z', 'a'])[n % 2 + 1]::mood, int4send(n % 3),
      '2024-01-01'::timestamptz + n * interval '1 microsecond', md5(n::text)::uuid, n / 10.0, 1 FROM generate_series(1, 600) n`);
  const source = open(connector, database, ['t']);
  const { records } = await collect(source.readAll());
  expect(records).toHaveLength(600);
  expect(JSON.parse(records[9].id)).toHaveLength(5);
  expect(await source.readRecord(records[9])).toEqual(records[9]);
});

test('row-level security is an error, unless it is accepted', async () => {
  const database = await server.createDatabase(`CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2);
    ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON t USING (id = 1)`);
  const hidden = failure('permission', /row-level security/);
  const source = open(connector, database, ['t']);
  await expect(source.ping()).rejects.toMatchObject(hidden);
  await expect(collect(source.readAll())).rejects.toMatchObject(hidden);
  await expect(source.readRecord({ collection: 'tables.t', id: '2' })).rejects.toMatchObject(hidden);
  expect((await read(database, ['t'], { accept_row_security: true })).ids).toEqual({ 'tables.t': ['1'] });
});

test('follows grants on schemas, tables and columns', async () => {
  const database = await server.createDatabase(`CREATE SCHEMA hr; GRANT USAGE ON SCHEMA hr TO reader;
    CREATE TABLE hr.staff (id int PRIMARY KEY, pay int); INSERT INTO hr.staff VALUES (1, 9);
    GRANT SELECT (id) ON hr.staff TO reader; CREATE TABLE hr.closed (id int PRIMARY KEY);
    COMMENT ON TABLE hr.staff IS 'People'; COMMENT ON COLUMN hr.staff.id IS 'Badge'`);
  const listing = await read(database, ['hr.staff']);
  expect([dataById(listing), listing.warnings]).toEqual([{ 1: { id: 1 } }, [expect.stringContaining('"pay"')]]);
  await expect(read(database, ['hr.closed'])).rejects.toMatchObject(failure('permission', /hr\.closed/));
  await expect(read(database, [{ name: 'hr.staff', columns: ['pay'] }])).rejects.toMatchObject({ kind: 'permission' });
  await expect(read(database, ['Staff'])).rejects.toThrow('Did you mean "hr.staff"?');
  expect((await open(connector, database, ['hr.staff']).describe()).tables).toMatchObject([
    {
      name: 'hr.staff',
      collection: 'tables.hr.staff',
      description: 'People',
      fields: [{ name: 'id', description: 'Badge', primaryKey: true, example: 1 }],
    },
  ]);
});

test('a view that writes, fails or is not filled is an error, and never an absent row', async () => {
  const database = await server.createDatabase(`CREATE TABLE log (id int); CREATE TABLE raw (text text);
    INSERT INTO raw VALUES ('private');
    CREATE FUNCTION note() RETURNS int SECURITY DEFINER LANGUAGE sql AS 'INSERT INTO log VALUES (1) RETURNING id';
    CREATE VIEW writes AS SELECT note() AS id; CREATE VIEW fails AS SELECT text::int AS id FROM raw;
    CREATE MATERIALIZED VIEW unfilled AS SELECT 1 AS id WITH NO DATA`);
  for (const [name, cause] of Object.entries({
    writes: /read-only/,
    fails: /bad value/,
    unfilled: /not been populated/,
  })) {
    const source = open(connector, database, [{ name, key: 'id' }]);
    await expect(source.readRecord({ collection: `tables.${name}`, id: '1' })).rejects.toThrow(cause);
  }
});

test('finds a key that an inheriting table repeats', async () => {
  const database = await server.createDatabase(`CREATE TABLE t (id int PRIMARY KEY); CREATE TABLE heir () INHERITS (t);
    INSERT INTO t VALUES (1); INSERT INTO heir VALUES (1)`);
  await expect(read(database, ['t'])).rejects.toThrow(/duplicate/);
});

test.skipIf(!testDataDir)('discovers the whole Pagila schema', async () => {
  const database = await server.createDatabase(readFileSync(`${testDataDir}/sql/pagila-postgres-schema.sql`, 'utf8'));
  const { tables } = await open(connector, database, ['film']).describe();
  const columns =
    await database.run(`SELECT relname || '.' || attname FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'v', 'm') AND NOT relispartition AND attnum > 0`);
  const fields = Object.fromEntries(
    tables.flatMap((table) => table.fields.map((field) => [`${table.name}.${field.name}`, field])),
  );
  expect(Object.keys(fields).sort()).toEqual(columns.split('\n').sort());
  expect(fields).toMatchObject({
    'film_actor.film_id': { primaryKey: true, references: 'film.film_id' },
    'film.release_year': { type: 'integer' },
    'film.special_features': { type: 'array' },
    'payment.amount': { type: 'number', nativeType: 'numeric(5,2)' },
  });
});
