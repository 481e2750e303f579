import * as z from 'zod';
import { SourceError } from '../source-error.ts';

const driverError = z.object({
  message: z.string().catch(''),
  code: z.string().catch(''),
  errno: z.number().optional().catch(undefined),
  /** Set by `pg` on what the server itself said. */
  severity: z.string().optional().catch(undefined),
});

export function readDriverError(error: unknown): z.infer<typeof driverError> {
  return driverError.safeParse(error).data ?? { message: String(error), code: '' };
}

export function statementTimedOut(cause: unknown): SourceError {
  return new SourceError(
    'timeout',
    'A query timed out. Index the key and the updated_column, or raise statement_timeout_seconds.',
    { cause },
  );
}

/** Explains a failure below the database's own protocol. */
export function explainNetworkError(cause: unknown, server: string): SourceError {
  const { code, message } = readDriverError(cause);
  if (/does not support (SSL|secure)/i.test(message)) {
    const remedy = 'Turn TLS on there, or set ssl to false.';
    return new SourceError('tls', `${server} does not offer TLS. ${remedy}`, { cause });
  }
  if (/CERT|SSL|TLS/.test(code) || /certificate|SSL|TLS/.test(message)) {
    const remedy = 'Use the name on its certificate as host, and give a private authority as ssl.ca.';
    return new SourceError('tls', `TLS with ${server} failed (${message}). ${remedy}`, { cause });
  }
  if (/TIMEDOUT|TIMEOUT/.test(code) || /timeout/i.test(message)) {
    const remedy = 'Check the port, and that the network lets Pipwell through.';
    return new SourceError('timeout', `The connection to ${server} timed out. ${remedy}`, { cause });
  }
  const remedy = 'Check the host and the port, and that the server is running.';
  return new SourceError('unreachable', `The connection to ${server} failed (${code || message}). ${remedy}`, {
    cause,
  });
}
