// What must hold on every database. The SQL here is what PostgreSQL and MariaDB have in common.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { createGuard } from '../../../shared/outbound/guard.ts';
import { freePort } from '../../support/peers.ts';
import { collect, openSource } from '../../support/source.ts';

export function open(connector, database, tables, more = {}) {
  const source = openSource(connector, { ...database, configuration: { ...database.configuration, tables, ...more } });
  onTestFinished(() => source.close());
  return source;
}

export const dataById = ({ records }) => Object.fromEntries(records.map(({ id, data }) => [id, data]));
export const failure = (kind, message) => ({ kind, message: expect.stringMatching(message) });
const range = (length) => Array.from({ length }, (_, index) => index + 1);
const literal = (text) => `'${text.replaceAll("'", "''")}'`;

/** A loopback port whose connections can be cut. */
async function startRelay(onConnection) {
  const sockets = [];
  const keep = (socket) => sockets.push(socket.on('error', () => {})) && socket;
  const relay = createServer({ allowHalfOpen: true }, (client) => onConnection(keep(client), keep)).listen(
    0,
    '127.0.0.1',
  );
  await once(relay, 'listening');
  const close = () => {
    relay.close();
    for (const socket of sockets) socket.destroy();
  };
  return { port: relay.address().port, close };
}

export function databaseCases({ connector, server, quote, slowView }) {
  const create = (setup) => server().createDatabase(setup);
  const read = (database, tables, more) => collect(open(connector, database, tables, more).readAll());

  describe('conformance', () => {
    const databases = {};
    const contents = { paged: range(300).map(String), empty: [], 'odd-ids': ODD_IDS };
    async function start(content) {
      const ids = contents[content];
      const rows = ids.length > 0 ? `INSERT INTO items (id) VALUES ${ids.map((id) => `(${literal(id)})`)}` : '';
      databases[content] ??= await create(
        `CREATE TABLE items (id varchar(40) PRIMARY KEY, stamp timestamp DEFAULT CURRENT_TIMESTAMP); ${rows}`,
      );
      const { configuration, credentials } = databases[content];
      const relay = await startRelay((client, keep) =>
        client.pipe(keep(connect(configuration.port, configuration.host))).pipe(client),
      );
      return {
        configuration: { ...configuration, port: relay.port, tables: [{ name: 'items', updated_column: 'stamp' }] },
        credentials,
        wrongCredentials: { ...credentials, password: 'not-the-password' },
        ids: { 'tables.items': ids },
        interrupt: relay.close,
        close: relay.close,
      };
    }
    for (const { name, run } of conformanceCases({ connector, start, http: false })) test(name, run);
  });

  test('names stay names, whatever they contain', async () => {
    const [table, key, column] = ['Odd.Name "x" `y`; --?', "k ? $1 '", 'a.b\\ 山田'];
    const database = await create(`CREATE TABLE ${quote(table)} (${quote(key)} int PRIMARY KEY, ${quote(column)} text);
      INSERT INTO ${quote(table)} VALUES ${range(300).map((id) => `(${id}, 'é😀')`)}`);
    const source = open(connector, database, [{ name: table, key, columns: [column] }]);
    expect((await collect(source.readAll())).records).toHaveLength(300);
    expect((await source.readRecord({ collection: `tables.${table}`, id: '7' })).data).toEqual({ [column]: 'é😀' });
  });

  test('pages by a composite key, whose ids cannot be confused', async () => {
    const database = await create(`CREATE TABLE pairs (b varchar(9), a int, c varchar(9), PRIMARY KEY (a, b, c));
      INSERT INTO pairs VALUES ('x:y', 0, 'z'), ('x', 0, 'y:z'), ${range(600).map((n) => `('b${n % 7}', ${n % 3}, '${n}')`)}`);
    const source = open(connector, database, ['pairs']);
    const { records, pages } = await collect(source.readAll());
    expect(records).toHaveLength(602);
    expect(pages.flatMap((page) => page.records)).toHaveLength(602);
    const readOne = (id) => source.readRecord({ collection: 'tables.pairs', id });
    expect((await readOne('[0,"x:y","z"]')).data).toEqual({ a: 0, b: 'x:y', c: 'z' });
    for (const id of ['[0,"x:y"]', '0', '["zero","x:y","z"]']) expect(await readOne(id)).toBeUndefined();
  });

  test('passes over no row when earlier ones are deleted, or keys are too large for a double', async () => {
    const ids = range(300).map((n) => String(2n ** 62n + BigInt(n)));
    const database = await create(
      `CREATE TABLE t (id bigint PRIMARY KEY); INSERT INTO t VALUES ${ids.map((id) => `(${id})`)}`,
    );
    const seen = [];
    for await (const { records } of open(connector, database, ['t']).readAll()) {
      seen.push(...records.map(({ id }) => id));
      await database.run(`DELETE FROM t WHERE id <= ${ids[99]}`);
    }
    expect(seen).toEqual(ids);
  });

  test('reads a row by its exact id only', async () => {
    const database = await create(`CREATE TABLE n (id int PRIMARY KEY); INSERT INTO n VALUES (0), (7);
      CREATE TABLE s (id varchar(9) PRIMARY KEY); INSERT INTO s VALUES ('Ab');
      CREATE TABLE d (id date PRIMARY KEY); INSERT INTO d VALUES ('2024-03-10')`);
    const source = open(connector, database, ['n', 's', 'd']);
    const find = (table, id) => source.readRecord({ collection: `tables.${table}`, id });
    for (const table of ['n', 's', 'd']) {
      for (const id of ['7up', '07', 'ab', 'Ab ', '9'.repeat(30), 'a\0b'])
        expect(await find(table, id)).toBeUndefined();
    }
    const found = await Promise.all([find('n', '7'), find('s', 'Ab'), find('d', '2024-03-10')]);
    expect(found.map(({ data }) => data.id)).toEqual([7, 'Ab', '2024-03-10']);
  });

  test('names the cause of a setting that cannot work', async () => {
    const database =
      await create(`CREATE TABLE loose (a int, b int, c int, f float); CREATE VIEW v AS SELECT * FROM loose;
      INSERT INTO loose VALUES (1, 1, NULL, 1), (2, 1, 5, 2)`);
    const causes = [
      ['missing', /"missing" does not exist/],
      ['loose; DROP TABLE loose', /does not exist/],
      ['v', /"v" has no primary key/],
      [{ name: 'v', key: 'z' }, /column "z" of table "v" does not exist/],
      [{ name: 'v', key: 'b' }, /\("b"\) of table "v" has duplicate values/],
      [{ name: 'v', key: 'c' }, /missing \(NULL\)/],
      [{ name: 'v', key: 'f' }, /cannot identify a row/],
      [{ name: 'v', key: 'a', updated_column: 'b' }, /Use a timestamp or a date/],
    ];
    for (const [table, cause] of causes) {
      await expect(read(database, [table])).rejects.toMatchObject(failure('configuration', cause));
    }
    await expect(
      open(connector, database, [{ name: 'v', key: 'b' }]).readRecord({ collection: 'tables.v', id: '1' }),
    ).rejects.toThrow(/duplicate/);
    expect((await read(database, [{ name: 'v', key: 'a' }])).ids).toEqual({ 'tables.v': ['1', '2'] });
    const { tables, warnings } = await open(connector, database, ['missing']).describe();
    expect([tables.map(({ name }) => name), warnings.length]).toEqual([['loose', 'v'], 1]);
  });

  test('reads secrets only when they are named, and examples only from configured tables', async () => {
    const database = await create(`CREATE TABLE logins (name varchar(9) NOT NULL UNIQUE, password_hash text, note text);
      INSERT INTO logins VALUES ('ana', 'hunter2', 'n'); CREATE TABLE other (x text); INSERT INTO other VALUES ('unread')`);
    const listing = await read(database, ['logins']);
    expect(dataById(listing)).toEqual({ ana: { name: 'ana', note: 'n' } });
    expect(listing.warnings).toEqual([expect.stringContaining('"password_hash"')]);
    const named = [{ name: 'logins', columns: ['password_hash'] }];
    expect(dataById(await read(database, named))).toEqual({ ana: { password_hash: 'hunter2' } });
    for (const tables of [['logins'], named]) {
      expect(JSON.stringify(await open(connector, database, tables).describe())).not.toMatch(/hunter2|unread/);
    }
  });

  test('finds late, tied and unstamped rows, even after one dated in the future', async () => {
    const database = await create(`CREATE TABLE t (id int PRIMARY KEY, stamp timestamp(6) NULL);
      INSERT INTO t VALUES (-1, '2020-01-01 00:00:00'), (-2, '2037-01-01 00:00:00'), (-3, '2024-05-01 12:00:00.123456')`);
    const source = open(connector, database, [{ name: 't', updated_column: 'stamp' }]);
    const { watermark } = await collect(source.readAll());
    await database.run(`INSERT INTO t VALUES (0, NULL), ${range(300).map((id) => `(${id}, '2024-05-01 11:50:00.5')`)}`);
    const { records } = await collect(source.readChanges(watermark));
    expect(records.map(({ id }) => Number(id))).toEqual([-3, -2, 0, ...range(300)]);

    await database.run('ALTER TABLE t ADD COLUMN level int DEFAULT 1');
    await expect(collect(source.readChanges(watermark))).rejects.toMatchObject({ kind: 'resync' });
  });

  test('makes pages of wide rows smaller', async () => {
    const database = await create(`CREATE TABLE t (id int PRIMARY KEY, body text);
      INSERT INTO t VALUES ${range(400).map((id) => `(${id}, repeat('x', 40000))`)}`);
    const { pages } = await read(database, ['t']);
    expect(pages.map(({ records }) => records.length)).toEqual([250, 100, 50]);
  });

  test('stops a slow query', async () => {
    const database = await create(`CREATE VIEW slow AS ${slowView}`);
    const reading = read(database, [{ name: 'slow', key: 'id' }], { statement_timeout_seconds: 1 });
    await expect(reading).rejects.toMatchObject(failure('timeout', /statement_timeout_seconds/));
  });

  test('verifies the authority and the name of a certificate', async () => {
    const database = await create('SELECT 1');
    const ping = (more) => open(connector, database, [], more).ping();
    const ssl = { ca: server().ca };
    await ping({ host: 'localhost', ssl });
    await expect(ping({ host: 'localhost', ssl: 'require' })).rejects.toMatchObject(failure('tls', /self-signed/));
    await expect(ping({ host: '127.0.0.1', ssl })).rejects.toMatchObject(failure('tls', /altnames/));
  });

  test('connects to the address that the guard gave, with TLS unless the host is loopback', async () => {
    const { configuration, credentials } = await create('SELECT 1');
    const asked = [];
    const pingWith = (guard, more) => {
      const parsed = connector.configuration.parse({ ...configuration, tables: [], ...more });
      const source = connector.open({ configuration: parsed, credentials, guard });
      return source.ping().finally(source.close);
    };
    const pinning = { resolve: async (destination) => asked.push(destination) && '127.0.0.1' };
    await expect(pingWith(pinning, { host: 'db.invalid', ssl: { ca: server().ca } })).rejects.toThrow(
      /db\.invalid\. is not in/,
    );
    await expect(pingWith(pinning, { host: 'db.invalid' })).rejects.toMatchObject({ kind: 'tls' });
    await pingWith(pinning, { host: 'db.invalid', ssl: false });
    expect(asked.map(({ encrypted }) => encrypted)).toEqual([true, true, false]);
    await expect(pingWith(createGuard({ allowList: [], allowLoopback: false }))).rejects.toMatchObject({
      kind: 'refused',
    });
  });

  test('closes even when the server has gone silent', async () => {
    const database = await create('SELECT 1');
    let silence;
    const relay = await startRelay((client, keep) => {
      client.pipe(keep(connect(database.configuration.port, '127.0.0.1'))).pipe(client);
      silence = () => client.unpipe();
    });
    onTestFinished(relay.close);
    const source = open(connector, database, [], { port: relay.port });
    await source.ping();
    silence();
    await expect(source.close()).resolves.toBeUndefined();
  });

  test('tells a closed port, a port that hangs up and a missing database apart', async () => {
    const database = await create('SELECT 1');
    const ping = (more) => open(connector, database, [], more).ping();
    await expect(ping({ port: await freePort() })).rejects.toMatchObject(failure('unreachable', /ECONNREFUSED/));
    const rude = await startRelay((client) => client.end());
    onTestFinished(rude.close);
    await expect(ping({ port: rude.port })).rejects.toMatchObject({ kind: 'unreachable' });
    await expect(ping({ database: 'nowhere' })).rejects.toThrow(/nowhere/);
  });
}
