import { SourceError, type SourceErrorKind } from '../connectors/source-error.ts';

interface Diagnosis {
  kind: SourceErrorKind;
  codes: RegExp;
  explain(host: string, code: string): string;
}

const DIAGNOSES: Diagnosis[] = [
  {
    kind: 'dns',
    codes: /^(ENOTFOUND|ENODATA|EAI_\w+)$/,
    explain: (host, code) => `DNS could not resolve the host name ${host} (${code}). Check its spelling.`,
  },
  {
    kind: 'tls',
    codes: /CERT|^ERR_(TLS|SSL|OSSL)_|^UNABLE_TO_|^(EPROTO|INVALID_CA|INVALID_PURPOSE|HOSTNAME_MISMATCH)$/,
    explain: (host, code) =>
      `TLS to ${host} failed (${code}). Check that the port speaks TLS, and that its certificate is current, ` +
      'names this host and comes from a trusted authority.',
  },
  {
    kind: 'timeout',
    codes: /^(ETIMEDOUT|UND_ERR_\w+_TIMEOUT)$/,
    explain: (host) => `The call to ${host} timed out. Check that it is up and that no firewall drops the traffic.`,
  },
  {
    kind: 'unreachable',
    codes: /^(ECONNREFUSED|EHOSTUNREACH|EHOSTDOWN|ENETUNREACH|ENETDOWN|EADDRNOTAVAIL)$/,
    explain: (host, code) => `Could not connect to ${host} (${code}). Check the host and port, and that it is up.`,
  },
  {
    kind: 'unreachable',
    codes: /^(ECONNRESET|ECONNABORTED|EPIPE|UND_ERR_SOCKET)$/,
    explain: (host, code) => `The connection to ${host} broke off (${code}). Try again later.`,
  },
];

const CAUSES_FOLLOWED = 5;

/**
 * Names a DNS, TLS or socket failure, looking through the errors that wrap it. Undefined for any other
 * error. A driver's own message is never quoted, as it may hold a credential.
 */
export function networkError(error: unknown, host: string): SourceError | undefined {
  let current = error;
  for (let depth = 0; depth < CAUSES_FOLLOWED && current instanceof Error; depth += 1) {
    if (current instanceof SourceError) return current;
    const code = errorCode(current);
    const diagnosis = DIAGNOSES.find(({ codes }) => codes.test(code));
    if (diagnosis) return new SourceError(diagnosis.kind, diagnosis.explain(host, code), { cause: current });
    current = current instanceof AggregateError ? current.errors[0] : current.cause;
  }
  return undefined;
}

export function errorCode(error: unknown): string {
  if (!(error instanceof Error)) return '';
  if (error.name === 'TimeoutError') return 'ETIMEDOUT';
  return 'code' in error && typeof error.code === 'string' ? error.code : '';
}
