import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { mysqlConnector as connector } from '../../../shared/connectors/mysql/connector.ts';
import { startMariaDb } from '../../support/mariadb.ts';
import { collect } from '../../support/source.ts';
import { testDataDir } from '../../support/test-data.ts';
import { dataById, databaseCases, open } from './database-cases.ts';

let server;
beforeAll(async () => {
  server = await startMariaDb();
});
afterAll(() => server?.stop());

const read = (database, tables) => collect(open(connector, database, tables).readAll());

databaseCases({
  connector,
  server: () => server,
  quote: (name) => `\`${name.replaceAll('`', '``')}\``,
  slowView: 'SELECT max(crc32(seq)) AS id FROM seq_1_to_9000000000',
});

test("the server's temporary tables are where no other server that starts can delete them", async () => {
  const { run } = await server.createDatabase('');
  expect(await run('SELECT @@tmpdir')).toContain(`${tmpdir()}/pipwell-mysql-`);
});

test('every type comes out exact, in any time zone', async () => {
  const columns = [
    ['bigint', '5', 5],
    ['bigint unsigned', '18446744073709551615', '18446744073709551615'],
    ['int(5) zerofill', '42', 42],
    ['decimal(10,2)', '1.10', 1.1],
    ['decimal(30,2)', '12345678901234567890.25', '12345678901234567890.25'],
    ['float', '1.1', 1.1],
    ['double', '0.1e0 + 0.2e0', 0.30000000000000004],
    ['bool', '2', 2],
    ['bit(1)', '0', false],
    ['bit(8)', '200', 200],
    ['year', '2024', 2024],
    ['date', "'2024-03-10'", '2024-03-10'],
    ['date', "'2024-00-00'", undefined],
    ['datetime', "'0000-00-00'", undefined],
    ['datetime(6)', "'2024-03-10 02:30:00.123456'", '2024-03-10T02:30:00.123456Z'],
    ['timestamp NULL', "'2024-03-10 02:30:00'", '2024-03-10T07:30:00Z'],
    ['time', "'838:00:00'", '838:00:00'],
    ['json', `'{"n": 9007199254740993, "m": 2.50}'`, { n: '9007199254740993', m: 2.5 }],
    ['longtext', `'[1]'`, '[1]'],
    ["set('x','y')", "'x,y'", ['x', 'y']],
    ["enum('b','a')", "'a'", 'a'],
    ['varbinary(4)', "x'00FF'", '00ff'],
    ['varchar(9) CHARACTER SET latin1', "'Zoë'", 'Zoë'],
    ['point', 'POINT(1, 2)', 'POINT(1 2)'],
  ];
  const database = await server.createDatabase(`
    CREATE TABLE t (id int PRIMARY KEY, ${columns.map(([type], at) => `c${at} ${type}`)});
    INSERT INTO t VALUES (1, ${columns.map(([, value]) => value)}); INSERT INTO t (id) VALUES (2)`);
  const expected = Object.fromEntries(columns.map(([, , value], at) => [`c${at}`, value]));
  expect(dataById(await read(database, ['t']))).toEqual({ 1: { id: 1, ...expected }, 2: { id: 2 } });
});

test.each([
  ["enum('z','m','a')", "ELT(seq % 3 + 1, 'z', 'm', 'a')"],
  ['binary(2)', 'UNHEX(HEX(65000 + seq % 3))'],
  ['datetime(6)', "'2024-01-01' + INTERVAL seq % 3 MICROSECOND"],
  ['decimal(30,2)', '12345678901234567890 + seq % 3 / 100'],
  ['varchar(9) CHARACTER SET latin1', "ELT(seq % 3 + 1, 'Z', 'é', 'a')"],
])('pages by a key of type %s', async (type, value) => {
  const database = await server.createDatabase(`CREATE TABLE t (k ${type}, n int, PRIMARY KEY (k, n));
    INSERT INTO t SELECT ${value}, seq FROM seq_1_to_600`);
  const source = open(connector, database, ['t']);
  const { records } = await collect(source.readAll());
  expect(records).toHaveLength(600);
  expect(await source.readRecord(records[9])).toEqual(records[9]);
  expect(await source.readRecord({ collection: 'tables.t', id: '["😀",1]' })).toBeUndefined();
});

test('the session cannot write, even through a view', async () => {
  const database = await server.createDatabase(`CREATE TABLE log (id int);
    DELIMITER //
    CREATE FUNCTION note() RETURNS int BEGIN INSERT INTO log VALUES (1); RETURN 1; END //
    CREATE VIEW writes AS SELECT note() AS id`);
  await expect(read(database, [{ name: 'writes', key: 'id' }])).rejects.toThrow(/writes nothing/);
  expect(await database.run('SELECT count(*) FROM log')).toBe('0');
});

test('reads with grants on single columns', async () => {
  const database = await server.createDatabase(`CREATE TABLE t (id int PRIMARY KEY, name text, pay int);
    INSERT INTO t VALUES (1, 'a', 9); REVOKE SELECT ON * FROM reader; GRANT SELECT (id, name) ON t TO reader`);
  expect(dataById(await read(database, [{ name: 't', key: 'id' }]))).toEqual({ 1: { id: 1, name: 'a' } });
});

test('knows keys and JSON columns with a grant on the table alone', async () => {
  const database =
    await server.createDatabase(`CREATE TABLE t (id int PRIMARY KEY, tags json, up int REFERENCES t (id));
    INSERT INTO t VALUES (1, '["a"]', NULL); REVOKE SELECT ON * FROM reader; GRANT SELECT ON t TO reader`);
  expect(dataById(await read(database, ['t']))).toEqual({ 1: { id: 1, tags: ['a'] } });
  const { tables } = await open(connector, database, ['t']).describe();
  expect(tables[0].fields).toMatchObject([{ primaryKey: true }, { example: ['a'] }, { references: 't.id' }]);
});

test.skipIf(!testDataDir)('discovers the whole Sakila schema', async () => {
  const schema = readFileSync(`${testDataDir}/sql/sakila-mysql-schema.sql`, 'utf8');
  const database = await server.createDatabase(schema, 'sakila');
  const { tables } = await open(connector, database, ['film']).describe();
  const columns = await database.run(
    "SELECT CONCAT(table_name, '.', column_name) FROM information_schema.columns WHERE table_schema = 'sakila'",
  );
  const fields = Object.fromEntries(
    tables.flatMap((table) => table.fields.map((field) => [`${table.name}.${field.name}`, field])),
  );
  expect(Object.keys(fields).sort()).toEqual(columns.split('\n').sort());
  expect(fields).toMatchObject({
    'film_actor.film_id': { primaryKey: true, references: 'film.film_id' },
    'film.special_features': { type: 'array' },
  });
  expect(tables.find(({ name }) => name === 'film_list').description).toBeUndefined();
});
