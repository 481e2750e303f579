import { isIP } from 'node:net';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import { SourceError } from '../source-error.ts';
import type { Row, Session, SessionOptions } from '../sql/dialect.ts';
import { readDriverError, statementTimedOut } from '../sql/errors.ts';
import { hangUp } from '../sql/hang-up.ts';

/** Connection faults, rollbacks by a replica, exhausted resources, shutdowns and system errors. */
const PASSING_STATES = /^(08|40|53|57|58)/;

function tlsOptions({ host, tls }: SessionOptions): ConnectionOptions | false {
  if (!tls) return false;
  return {
    ...tls,
    rejectUnauthorized: true,
    servername: isIP(host) ? undefined : host,
    checkServerIdentity: (_address, certificate) => checkServerIdentity(host, certificate),
  };
}

/** Settings are local to each transaction, so they hold behind a pooler and leak to none of its other clients. */
function beginTransaction(options: SessionOptions): string {
  const settings = [
    `statement_timeout = ${options.statementTimeoutMs}`,
    // Off does not bypass a policy: it makes one that would hide rows an error.
    `row_security = ${options.acceptRowSecurity ? 'on' : 'off'}`,
    "TimeZone = 'UTC'",
    "DateStyle = 'ISO, YMD'",
    "IntervalStyle = 'iso_8601'",
    "bytea_output = 'hex'",
    'extra_float_digits = 3',
    // Compiling the catalogue query takes far longer than running it.
    'jit = off',
  ];
  return ['BEGIN READ ONLY', ...settings.map((setting) => `SET LOCAL ${setting}`)].join('; ');
}

export async function connect(options: SessionOptions): Promise<Session> {
  const { default: pg } = await import('pg');
  const client = new pg.Client({
    host: options.address,
    port: options.port,
    database: options.database,
    user: options.username,
    // As a function, so that an empty password does not send the driver looking for one in the environment.
    password: () => options.password,
    ssl: tlsOptions(options),
    application_name: 'pipwell',
    connectionTimeoutMillis: options.connectTimeoutMs,
    query_timeout: options.replyTimeoutMs,
    types: { getTypeParser: () => String },
  });
  // Unheard, a dropped idle connection would end the process. The next query reports it.
  client.on('error', () => undefined);
  try {
    await client.connect();
  } catch (error) {
    client.connection.stream.destroy();
    throw error;
  }
  const begin = beginTransaction(options);

  return {
    async query({ sql, parameters }) {
      // The extended protocol refuses a second statement.
      const statement = { text: sql, values: parameters, rowMode: 'array', queryMode: 'extended' } as const;
      await client.query(begin);
      const { rows } = await client.query<Row>(statement);
      await client.query('COMMIT');
      return rows;
    },
    close: () => hangUp(client.end(), client.connection.stream),
  };
}

export function isBadValue(error: unknown): boolean {
  return readDriverError(error).code.startsWith('22');
}

export function explain(cause: unknown): SourceError | undefined {
  const { code, message, severity } = readDriverError(cause);
  if (code === '28P01' || message.startsWith('SASL')) {
    return new SourceError('credentials', 'PostgreSQL refused the credentials. Check the username and password.', {
      cause,
    });
  }
  if (!severity) return undefined;
  if (code === '57014') return statementTimedOut(cause);
  if (code.startsWith('28')) {
    const remedy = 'Check the credentials, and that pg_hba.conf admits this user with this ssl setting.';
    return new SourceError('credentials', `PostgreSQL refused the login (${message}). ${remedy}`, { cause });
  }
  if (code === '42501') {
    const remedy = message.includes('row-level security')
      ? 'Rows could be hidden. Give the role BYPASSRLS, or set accept_row_security to publish only what it sees.'
      : 'The role lacks a permission: grant it CONNECT, USAGE on the schema and SELECT on the table.';
    return new SourceError('permission', `PostgreSQL says: ${message}. ${remedy}`, { cause });
  }
  if (isBadValue(cause)) {
    // The server's words would quote the value.
    const remedy = 'Check the expressions of the view that is read.';
    return new SourceError('configuration', `PostgreSQL met a bad value (SQLSTATE ${code}). ${remedy}`, { cause });
  }
  const kind = PASSING_STATES.test(code) ? 'unavailable' : 'configuration';
  return new SourceError(kind, `PostgreSQL says: ${message} (SQLSTATE ${code}).`, { cause });
}
