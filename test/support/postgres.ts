import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runProgram, serverFolder } from './database-server.ts';
import { freePort, startPeer } from './peers.ts';

const VERSIONS = '/usr/lib/postgresql';
const credentials = { username: 'reader', password: 'postgres-reader-password' };

/** A real PostgreSQL on loopback. Its defaults for zone and date style are ones that a careless reader trips over. */
export async function startPostgres() {
  if (!existsSync(VERSIONS)) throw new Error('PostgreSQL is missing. Run scripts/install-peers.sh.');
  const bin = join(VERSIONS, String(Math.max(...readdirSync(VERSIONS).map(Number))), 'bin');
  const folder = await serverFolder('postgres', 'DNS:localhost');
  const data = join(folder.path, 'data');
  const port = await freePort();
  const initialize = '-U postgres -E UTF8 --locale=C.UTF-8 --auth-local=trust --auth-host=scram-sha-256 --no-sync';
  await runProgram(...folder.asOwner(join(bin, 'initdb'), ['-D', data, ...initialize.split(' ')]));

  /** Runs statements as the superuser, and gives what they print. */
  const run = (sql, database = 'postgres') =>
    runProgram(
      join(bin, 'psql'),
      ['-XqAt', '-v', 'ON_ERROR_STOP=1', '-h', folder.path, '-p', String(port), '-U', 'postgres', database],
      sql,
    );
  const settings = Object.entries({
    listen_addresses: '127.0.0.1',
    port,
    unix_socket_directories: folder.path,
    fsync: 'off',
    ssl: 'on',
    ssl_cert_file: folder.certificate,
    ssl_key_file: folder.key,
    timezone: 'America/New_York',
    datestyle: 'SQL, DMY',
  }).map(([name, value]) => `--${name}=${value}`);
  const peer = await startPeer(...folder.asOwner(join(bin, 'postgres'), ['-D', data, ...settings]), {
    cwd: folder.path,
    ready: () => run('SELECT 1'),
  });
  await run(`CREATE ROLE reader LOGIN PASSWORD '${credentials.password}'`);

  let databases = 0;
  return {
    ca: folder.ca,
    /** A new database, set up by the superuser, in whose schema `public` the credentials can only SELECT. */
    async createDatabase(setup) {
      const database = `db${++databases}`;
      await run(`CREATE DATABASE ${database}`);
      await run(`${setup};\nGRANT SELECT ON ALL TABLES IN SCHEMA public TO reader`, database);
      return { configuration: { host: '127.0.0.1', port, database }, credentials, run: (sql) => run(sql, database) };
    },
    async stop() {
      await peer.stop('SIGQUIT');
      rmSync(folder.path, { recursive: true, force: true });
    },
  };
}
