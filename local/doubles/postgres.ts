import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';

const MAX_CLIENTS = 64;

export interface PostgresDouble {
  /** A connection's configuration, but for `tables`. */
  configuration: { host: string; port: number; database: string };
  /** PGlite checks no password, and every client is its superuser. */
  credentials: { username: string; password: string };
  /** Runs statements as the owner, between the transactions of clients. */
  run(sql: string): Promise<void>;
  close(): Promise<void>;
}

/** PostgreSQL in this process and in memory, on loopback. Its clients share one session, a transaction at a time. */
export async function startPostgresDouble(options: { setup?: string; port?: number } = {}): Promise<PostgresDouble> {
  const db = await PGlite.create();
  if (options.setup) await db.exec(options.setup);
  const host = '127.0.0.1';
  const server = new PGLiteSocketServer({ db, host, port: options.port ?? 0, maxConnections: MAX_CLIENTS });
  await server.start();
  const port = Number(server.getServerConn().split(':')[1]);

  return {
    configuration: { host, port, database: 'postgres' },
    credentials: { username: 'postgres', password: 'any-password-will-do' },
    async run(sql) {
      // Through the socket, since a direct call could land inside a client's read-only transaction.
      const { default: pg } = await import('pg');
      const client = new pg.Client({ host, port, user: 'postgres', database: 'postgres', ssl: false });
      await client.connect();
      try {
        await client.query(sql);
      } finally {
        await client.end();
      }
    },
    async close() {
      await server.stop();
      await db.close();
    },
  };
}
