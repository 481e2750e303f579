import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { runProgram, serverFolder } from './database-server.ts';
import { freePort, startPeer } from './peers.ts';

const credentials = { username: 'reader', password: 'mariadb-reader-password' };

/** A real MariaDB on loopback, in a zone that is not UTC. Its certificate names localhost, and no address. */
export async function startMariaDb() {
  const folder = await serverFolder('mysql', 'DNS:localhost');
  const socket = join(folder.path, 'socket');
  const port = await freePort();
  const storage = [
    '--no-defaults',
    `--datadir=${join(folder.path, 'data')}`,
    // A server that starts deletes every temporary table in this folder, also those of another server.
    `--tmpdir=${folder.path}`,
    '--innodb-log-file-size=8M',
  ];
  const initialize = ['--auth-root-authentication-method=normal', '--skip-test-db', '--skip-name-resolve'];
  await runProgram(...folder.asOwner('mariadb-install-db', [...storage, ...initialize]));

  /** Runs statements as the superuser, and gives what they print. */
  const run = (sql, database = 'mysql') =>
    runProgram(
      'mariadb',
      ['--no-defaults', '-NBr', '--default-character-set=utf8mb4', '-S', socket, '-uroot', database],
      sql,
    );
  const settings = Object.entries({
    'bind-address': '127.0.0.1',
    port,
    socket,
    'ssl-cert': folder.certificate,
    'ssl-key': folder.key,
    'default-time-zone': '-05:00',
    'character-set-server': 'utf8mb4',
    'innodb-flush-log-at-trx-commit': 0,
    'skip-name-resolve': 1,
  }).map(([name, value]) => `--${name}=${value}`);
  const peer = await startPeer(...folder.asOwner('/usr/sbin/mariadbd', [...storage, ...settings]), {
    cwd: folder.path,
    ready: () => run('SELECT 1'),
  });
  await run(`CREATE USER reader IDENTIFIED BY '${credentials.password}'`);

  let databases = 0;
  return {
    ca: folder.ca,
    /** A new database, set up by the superuser, in which the credentials can only SELECT. */
    async createDatabase(setup, database = `db${++databases}`) {
      await run(`CREATE DATABASE ${database}; GRANT SELECT ON ${database}.* TO reader`);
      await run(setup, database);
      return { configuration: { host: '127.0.0.1', port, database }, credentials, run: (sql) => run(sql, database) };
    },
    async stop() {
      await peer.stop();
      rmSync(folder.path, { recursive: true, force: true });
    },
  };
}
