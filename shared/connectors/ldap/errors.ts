import { ResultCodeError } from 'ldapts';
import { networkError } from '../../outbound/network-error.ts';
import { SourceError, type SourceErrorKind } from '../source-error.ts';

type Diagnosis = [SourceErrorKind, string];

export const NO_SUCH_OBJECT = 32;

const NEEDS_TLS: Diagnosis = ['tls', 'The directory requires TLS. Use an ldaps:// URL, or set start_tls.'];
const WRONG_CREDENTIALS: Diagnosis = [
  'credentials',
  'The directory refused the credentials. Check bind_dn and password, and that the account is enabled.',
];
const BUSY: Diagnosis = ['unavailable', 'The directory is busy or shutting down. Try again later.'];

const DIAGNOSES: Record<number, Diagnosis> = {
  3: ['timeout', 'The search timed out in the directory. Index the filtered attributes, or lower page_size.'],
  4: [
    'configuration',
    "The directory's size limit cut the listing short. Raise it for the bind account " +
      '(in OpenLDAP: size.prtotal=unlimited), or narrow base_dn or the filters.',
  ],
  8: NEEDS_TLS,
  10: ['configuration', 'The directory refers base_dn to another server. Give the URL of a server that holds it.'],
  11: ['configuration', "The search exceeds one of the directory's limits. Lower page_size, or raise the limit."],
  13: NEEDS_TLS,
  [NO_SUCH_OBJECT]: ['configuration', 'base_dn does not exist, or the bind account has no permission to see it.'],
  34: ['configuration', 'The directory cannot read bind_dn or base_dn as a DN. Check their spelling.'],
  48: WRONG_CREDENTIALS,
  49: WRONG_CREDENTIALS,
  50: ['permission', 'The bind account has no permission to search here. Grant it read access below base_dn.'],
  51: BUSY,
  52: BUSY,
};

export function resultError(code: number): SourceError {
  const [kind, advice] = DIAGNOSES[code] ?? ['unavailable', 'The directory refused the request. Its log says why.'];
  return new SourceError(kind, `${advice} (LDAP result ${code})`);
}

/** No text from the server or the client library is passed on, as it could repeat the password. */
export function toSourceError(error: unknown, host: string): SourceError {
  if (error instanceof ResultCodeError) return resultError(error.code);
  const known = networkError(error, host);
  if (known) return known;
  if (error instanceof Error && /timed out|timeout/i.test(error.message)) return timeoutError(host);
  const remedy = 'Check that the port speaks LDAP, with ldaps:// for TLS, or try again later.';
  return new SourceError('unreachable', `The connection to ${host} broke off. ${remedy}`);
}

export function timeoutError(host: string): SourceError {
  return new SourceError(
    'timeout',
    `The call to ${host} timed out. Check that it is up and that the port speaks LDAP.`,
  );
}
