import { connect as connectSocket, type Socket } from 'node:net';
import type { Connection, RowDataPacket } from 'mysql2/promise';
import { SECOND } from '../../time.ts';
import { SourceError } from '../source-error.ts';
import type { Session, SessionOptions } from '../sql/dialect.ts';
import { readDriverError, statementTimedOut } from '../sql/errors.ts';
import { hangUp } from '../sql/hang-up.ts';

const UNKNOWN_VARIABLE = 1193;
const TLS_REQUIRED = 3159;
/** Wrong password, no password, expired password, and a locked account in MySQL and in MariaDB. */
const LOGIN_ERRORS = new Set([1045, 1698, 1820, 1862, 3118, 4151]);
/** Denied: the database, the client's host, a table, a column, what a view reads. */
const PERMISSION_ERRORS = new Set([1044, 1130, 1142, 1143, 1356]);
const TIMEOUT_ERRORS = new Set([1969, 3024]);
/** Too many connections, a shutdown, locks, or a killed query. */
const PASSING_ERRORS = new Set([1040, 1053, 1203, 1205, 1213, 1226, 1317, 1927]);
/** Text that the column's character set or type cannot hold. */
const BAD_VALUE_ERRORS = new Set([1267, 1292, 1366, 1525, 3854, 3988]);

function openSocket({ address, port, host }: SessionOptions): Socket {
  const socket = connectSocket({ host: address, port, noDelay: true });
  // For an IP address the driver gives TLS no name to check, and Node would take "localhost" without this.
  return Object.assign(socket, { _host: host });
}

async function prepareSession(connection: Connection, options: SessionOptions): Promise<void> {
  const run = (sql: string): Promise<unknown> => connection.query({ sql, timeout: options.connectTimeoutMs });
  // For the session: a read-only transaction alone lets MariaDB run CREATE TABLE.
  await run('SET SESSION TRANSACTION READ ONLY');
  // Without autocommit, a server's default could hold every read to the snapshot of the first.
  await run("SET SESSION time_zone = '+00:00', autocommit = 1, sql_mode = ''");
  try {
    await run(`SET SESSION max_statement_time = ${options.statementTimeoutMs / SECOND}`);
  } catch (error) {
    if (readDriverError(error).errno !== UNKNOWN_VARIABLE) throw error;
    await run(`SET SESSION max_execution_time = ${options.statementTimeoutMs}`);
  }
}

export async function connect(options: SessionOptions): Promise<Session> {
  const { createConnection } = await import('mysql2/promise');
  const socket = openSocket(options);
  let connection: Connection;
  try {
    connection = await createConnection({
      stream: socket,
      host: options.host,
      port: options.port,
      database: options.database,
      user: options.username,
      password: options.password,
      ssl: options.tls ? { ...options.tls, rejectUnauthorized: true, verifyIdentity: true } : undefined,
      connectTimeout: options.connectTimeoutMs,
      charset: 'utf8mb4',
      rowsAsArray: true,
      flags: ['-LOCAL_FILES'],
      maxPreparedStatements: 16,
    });
    // Unheard, a dropped idle connection would end the process. The next query reports it.
    connection.on('error', () => undefined);
    await prepareSession(connection, options);
  } catch (error) {
    socket.destroy();
    throw error;
  }

  return {
    async query({ sql, parameters = [], formatsOnly }) {
      // A prepared statement, since the driver's own escaping takes a "?" in a name for a placeholder.
      const [rows, fields] = await connection.execute<RowDataPacket[][]>(
        { sql, timeout: options.replyTimeoutMs },
        parameters,
      );
      if (formatsOnly) return [fields.map((field) => field.extendedFormat ?? null)];
      return rows.map((row) => row.map((value) => (value === null ? null : String(value))));
    },
    close: () => hangUp(connection.end(), socket),
  };
}

export function isBadValue(error: unknown): boolean {
  return BAD_VALUE_ERRORS.has(readDriverError(error).errno ?? 0);
}

export function explain(cause: unknown): SourceError | undefined {
  const { errno = 0, message } = readDriverError(cause);
  // The operating system's numbers are negative.
  if (errno <= 0) return undefined;
  if (TIMEOUT_ERRORS.has(errno)) return statementTimedOut(cause);
  if (errno === TLS_REQUIRED) return new SourceError('tls', 'MySQL requires TLS. Set ssl to true.', { cause });
  if (LOGIN_ERRORS.has(errno)) {
    const remedy = 'Check the username and password, and whether the account is locked or requires TLS.';
    return new SourceError('credentials', `MySQL refused the credentials. ${remedy}`, { cause });
  }
  if (PERMISSION_ERRORS.has(errno)) {
    const remedy = 'Check the name of the database, and give the account the SELECT permission.';
    return new SourceError('permission', `MySQL says: ${message}. ${remedy}`, { cause });
  }
  if (isBadValue(cause)) {
    // The server's words would quote the value.
    const remedy = 'Check the expressions of the view that is read.';
    return new SourceError('configuration', `MySQL met a bad value (error ${errno}). ${remedy}`, { cause });
  }
  const kind = PASSING_ERRORS.has(errno) ? 'unavailable' : 'configuration';
  return new SourceError(kind, `MySQL says: ${message} (error ${errno}).`, { cause });
}
