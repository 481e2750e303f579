import { isIP } from 'node:net';
import * as z from 'zod';
import { pastedCertificate } from '../kit/certificate.ts';
import { optional, pastedInteger } from '../kit/pasted.ts';

/** The spellings of libpq and of MySQL's client. Every mode that encrypts also verifies; null leaves the default. */
const TLS_MODES = new Map<string, boolean | null>([
  ...['true', 'on', 'yes', '1', 'require', 'required', 'verify-ca', 'verify-full', 'verify-identity'].map(
    (mode) => [mode, true] as const,
  ),
  ...['false', 'off', 'no', '0', 'disable', 'disabled'].map((mode) => [mode, false] as const),
  ...['', 'allow', 'prefer', 'preferred'].map((mode) => [mode, null] as const),
]);

const name = z
  .string()
  .min(1)
  .max(256)
  .refine((text) => !text.includes('\0'), 'A name cannot hold a NUL character.');
const names = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(name).min(1));

const table = z.object({
  name,
  key: optional(z.union([name, z.array(name).min(1)])),
  columns: optional(names),
  updated_column: optional(name),
});
export type TableSetting = z.infer<typeof table>;

const certificate = z.preprocess((value) => (Array.isArray(value) ? value.join('\n') : value), pastedCertificate);

function readTlsMode(value: unknown): unknown {
  if (typeof value !== 'string' && typeof value !== 'number') return value;
  if (String(value).includes('-----BEGIN')) return { ca: value };
  const mode = TLS_MODES.get(String(value).trim().toLowerCase().replace('_', '-'));
  return mode === undefined ? value : mode;
}

const tlsMode = z.preprocess(readTlsMode, z.boolean().nullish());
const tlsObject = z.object({
  ca: optional(certificate),
  ca_certificate: optional(certificate),
  mode: tlsMode.optional(),
  enabled: tlsMode.optional(),
  rejectUnauthorized: z.boolean().optional(),
});

const ssl = z
  .preprocess(
    readTlsMode,
    z.union([z.boolean(), z.null(), tlsObject], {
      error: 'Use true, false, a mode such as "verify-full" or "disable", or {"ca": "<PEM text>"}.',
    }),
  )
  .refine(
    (value) => typeof value !== 'object' || value?.rejectUnauthorized !== false,
    'Certificates are always verified. For a private authority, give its certificate as {"ca": "<PEM text>"}.',
  )
  .transform((value) => {
    if (value === null || typeof value === 'boolean') return value ?? undefined;
    if (value.mode === false || value.enabled === false) return false;
    const ca = value.ca ?? value.ca_certificate;
    return ca === undefined ? true : { ca };
  });

/** Takes a name, an address, `name:port`, or a URL without a login. */
function parseHost(text: string): { host: string; port?: number } | undefined {
  if (isIP(text)) return { host: text };
  const url = URL.parse(`sql://${text.replace(/^[a-z0-9:+]+:\/\//i, '')}`);
  if (!url || url.username || url.password) return undefined;
  const host = url.hostname.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  if (!isIP(host) && !/^[a-z0-9_][a-z0-9_.-]*$/.test(host)) return undefined;
  return { host, port: url.port ? Number(url.port) : undefined };
}

export function tableSetting(entry: string | TableSetting): TableSetting {
  return typeof entry === 'string' ? { name: entry } : entry;
}

export const sqlConfiguration = z
  .object({
    host: z
      .string()
      .trim()
      .refine(parseHost, 'Give a host name or address, such as db.corp.example. The login goes in credentials.'),
    port: optional(pastedInteger(1, 65_535)),
    database: name,
    ssl: ssl.optional(),
    ca_certificate: optional(certificate),
    tables: z
      .array(z.union([name, table]))
      .max(200)
      .refine(
        (entries) => new Set(entries.map((entry) => tableSetting(entry).name)).size === entries.length,
        'Name each table once.',
      ),
    overlap_seconds: optional(pastedInteger(0, 604_800)),
    statement_timeout_seconds: optional(pastedInteger(1, 300)),
    accept_row_security: z.boolean().optional(),
  })
  .overwrite((configuration) => {
    const pasted = parseHost(configuration.host);
    return { ...configuration, ...pasted, port: configuration.port ?? pasted?.port };
  });
export type SqlConfiguration = z.infer<typeof sqlConfiguration>;

export const sqlCredentials = z.object({ username: name, password: z.string() });
export type SqlCredentials = z.infer<typeof sqlCredentials>;
