import { readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { follow } from '../../support/followed-source.ts';
import { startMariaDb } from '../../support/mariadb.ts';
import { memoryApi } from '../../support/memory-api.ts';
import { startPostgres } from '../../support/postgres.ts';
import { testDataDir } from '../../support/test-data.ts';

const CHINOOK_ROWS = 15_607;
const CHINOOK_TABLES =
  'album artist customer employee genre invoice invoice_line media_type playlist playlist_track track';

const databases = [
  {
    provider: 'postgresql',
    start: startPostgres,
    adapt: (sql) => sql,
    rowsOf: (database, table) => database.run(`SELECT json_agg(t) FROM ${table} t`),
    async connect({ configuration, credentials }) {
      const client = new pg.Client({ ...configuration, user: credentials.username, password: credentials.password });
      await client.connect();
      return client;
    },
  },
  {
    provider: 'mysql',
    start: startMariaDb,
    adapt: (sql) => `SET sql_mode = 'NO_BACKSLASH_ESCAPES'; ${sql.replaceAll(' TIMESTAMP', ' DATETIME')}`,
    async rowsOf(database, table) {
      const columns = (await database.run(`SHOW COLUMNS FROM ${table}`)).split('\n').map((line) => line.split('\t')[0]);
      const lines = await database.run(
        `SELECT JSON_OBJECT(${columns.map((name) => `'${name}', ${name}`)}) FROM ${table}`,
      );
      return `[${lines.replaceAll('\n', ',')}]`;
    },
    connect: ({ configuration, credentials }) =>
      mysql.createConnection({ ...configuration, user: credentials.username, password: credentials.password }),
  },
];

/** A row of the server's own JSON as it should be published. */
function asPublished(row) {
  const present = Object.entries(row).filter(([, value]) => value !== null && value !== '');
  return Object.fromEntries(
    present.map(([name, value]) => [name, name.endsWith('_date') ? `${value.replace(' ', 'T')}Z` : value]),
  );
}

describe.each(databases)('$provider through the engine', ({ provider, start, adapt, rowsOf, connect }) => {
  let server;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server?.stop());

  const watch = (api, database, tables) =>
    follow(api, provider, { ...database.configuration, tables }, database.credentials);
  const stamped = [{ name: 'docs', updated_column: 'stamp' }];
  const STAMPED_TABLE = `CREATE TABLE docs (id int PRIMARY KEY, level int, stamp timestamp(6) NULL);
    INSERT INTO docs VALUES (1, 1, CURRENT_TIMESTAMP(6))`;

  test.skipIf(!testDataDir)("Chinook syncs with every row equal to the database's", async () => {
    const database = await server.createDatabase(
      adapt(readFileSync(`${testDataDir}/sql/chinook-postgres.sql`, 'utf8')),
    );
    const names = CHINOOK_TABLES.split(' ');
    const { tables } = await (await watch(await memoryApi(), database, names)).sync();
    for (const name of names) {
      const expected = JSON.parse(await rowsOf(database, name)).map((row) => {
        const id = name === 'playlist_track' ? `[${row.playlist_id},${row.track_id}]` : String(row[`${name}_id`]);
        return [id, { id, ...asPublished(row) }];
      });
      expect(tables[name]).toEqual(Object.fromEntries(expected));
    }
    expect(Object.values(tables).flatMap(Object.keys)).toHaveLength(CHINOOK_ROWS);
  });

  test('a row committed late is picked up, and an idle table yields no change', async () => {
    const database = await server.createDatabase(STAMPED_TABLE);
    const writer = `writer_${database.configuration.database}`;
    const login = provider === 'mysql' ? 'IDENTIFIED BY' : 'PASSWORD';
    await database.run(`CREATE USER ${writer} ${login} 'writer'; GRANT INSERT ON docs TO ${writer}`);
    const slow = await connect({ ...database, credentials: { username: writer, password: 'writer' } });
    onTestFinished(() => slow.end());
    await slow.query('BEGIN');
    await slow.query('INSERT INTO docs VALUES (2, 1, CURRENT_TIMESTAMP(6))');
    await database.run('INSERT INTO docs VALUES (3, 1, CURRENT_TIMESTAMP(6))');

    const api = await memoryApi();
    const connection = await watch(api, database, stamped);
    expect(Object.keys((await connection.sync()).tables.docs)).toEqual(['1', '3']);
    await slow.query('COMMIT');
    expect(Object.keys((await connection.sync('incremental')).tables.docs).sort()).toEqual(['1', '2', '3']);

    const revision = async () =>
      (await api.call('GET', `/connections/${connection.id}/data-snapshot`)).body.data.metadata.revision;
    const before = await revision();
    await connection.sync('incremental');
    expect(before).toBeGreaterThan(0);
    expect(await revision()).toBe(before);
  });

  test('incremental syncs of stamped writes equal a fresh full sync', async () => {
    const write = fc.record({
      id: fc.integer({ min: 1, max: 6 }),
      level: fc.option(fc.nat(3)),
      secondsLate: fc.option(fc.nat(800)),
    });
    const history = fc.array(fc.array(write, { minLength: 1, maxLength: 4 }), { minLength: 2, maxLength: 4 });
    const toSql = ({ id, level, secondsLate }) => {
      const stamp = secondsLate === null ? 'NULL' : `CURRENT_TIMESTAMP(6) - INTERVAL '${secondsLate}' SECOND`;
      return `DELETE FROM docs WHERE id = ${id}; INSERT INTO docs VALUES (${id}, ${level}, ${stamp});`;
    };
    const property = fc.asyncProperty(history, async (rounds) => {
      const api = await memoryApi();
      const database = await server.createDatabase(STAMPED_TABLE);
      const connection = await watch(api, database, stamped);
      await connection.sync();
      for (const writes of rounds) {
        await database.run(writes.map(toSql).join('\n'));
        await connection.sync('incremental');
      }
      expect(await connection.data()).toEqual(await (await watch(api, database, stamped)).sync());
    });
    await fc.assert(property, { seed: 5, numRuns: 5 });
  });
});
