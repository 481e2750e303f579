import { getCACertificates } from 'node:tls';
import { SECOND } from '../../time.ts';
import type { SourceContext } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import type { SqlConfiguration, SqlCredentials } from './configuration.ts';
import type { Dialect, Query, Row, Session, SessionOptions, Statement } from './dialect.ts';
import { explainNetworkError } from './errors.ts';

const CONNECT_TIMEOUT_MS = 10 * SECOND;
const DEFAULT_STATEMENT_TIMEOUT_SECONDS = 60;
/** Lets the server's own time-out come first: that one also stops the work. */
const REPLY_GRACE_MS = 5 * SECOND;
const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|::1)$/;
const RDS_HOST = /\.rds\.amazonaws\.com$/;

export type SqlContext = SourceContext<SqlConfiguration, SqlCredentials>;

/** One session, opened when first needed and again after it broke. Every failure is a `SourceError`. */
export interface Database {
  dialect: Dialect;
  query: Query;
  close(): Promise<void>;
}

async function chooseTls({ host, ssl, ca_certificate }: SqlConfiguration): Promise<SessionOptions['tls']> {
  if (ssl === false) return false;
  const ca = typeof ssl === 'object' ? ssl.ca : ca_certificate;
  if (ca) return { ca: [ca] };
  if (ssl === undefined && LOOPBACK.test(host)) return false;
  if (!RDS_HOST.test(host)) return {};
  // RDS signs with authorities of its own, RDS Proxy with public ones.
  const { default: rds } = await import('aws-ssl-profiles');
  return { ca: [...rds.ca, ...getCACertificates()] };
}

export function openDatabase(dialect: Dialect, { configuration, credentials, guard }: SqlContext): Database {
  const { host, database, port = dialect.defaultPort } = configuration;
  let session: Session | undefined;
  let lastTurn: Promise<unknown> = Promise.resolve();

  async function connect(): Promise<Session> {
    const tls = await chooseTls(configuration);
    const statementTimeoutMs = (configuration.statement_timeout_seconds ?? DEFAULT_STATEMENT_TIMEOUT_SECONDS) * SECOND;
    return dialect.connect({
      host,
      address: await guard.resolve({ host, encrypted: tls !== false }),
      port,
      database,
      username: credentials.username,
      password: credentials.password,
      tls,
      connectTimeoutMs: CONNECT_TIMEOUT_MS,
      statementTimeoutMs,
      replyTimeoutMs: statementTimeoutMs + REPLY_GRACE_MS,
      acceptRowSecurity: configuration.accept_row_security ?? false,
    });
  }

  async function disconnect(): Promise<void> {
    const closing = session;
    session = undefined;
    await closing?.close();
  }

  async function run(statement: Statement): Promise<Row[]> {
    try {
      session ??= await connect();
      return await session.query(statement);
    } catch (error) {
      await disconnect();
      if (error instanceof SourceError) throw error;
      throw dialect.explain(error) ?? explainNetworkError(error, `${dialect.product} at ${host}:${port}`);
    }
  }

  function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = lastTurn.then(work);
    lastTurn = result.catch(() => undefined);
    return result;
  }

  return { dialect, query: (statement) => inTurn(() => run(statement)), close: () => inTurn(disconnect) };
}
