import { SourceError, type SourceErrorKind } from '../connectors/source-error.ts';
import { isJsonObject } from '../json.ts';
import { parseJsonBody } from './body.ts';
import type { Exchange } from './transport.ts';

const MESSAGE_KEYS = ['errorSummary', 'error_description', 'message', 'detail', 'error'];
const HARMLESS_HEADERS = new Set(['accept', 'content-type']);
const LONGEST_QUOTE = 300;
const SHORTEST_QUERY_SECRET = 8;

/** A URL as errors name it: with no user, password or query. */
export function describeUrl(url: URL): string {
  return url.origin + url.pathname;
}

export function statusError(exchange: Exchange, status: number, body: Buffer): SourceError {
  const [kind, advice] = diagnose(status);
  // A refusal of credentials, or of a request body, may repeat a secret in a form that cannot be recognised.
  const said = status === 401 || exchange.body ? undefined : findMessage(parseJsonBody(body));
  const quote = said ? ` ("${withoutSecrets(said, exchange).replace(/\s+/g, ' ').slice(0, LONGEST_QUOTE)}")` : '';
  const call = `${exchange.method} ${describeUrl(exchange.url)}`;
  return new SourceError(kind, `${call} answered HTTP ${status}${quote}. ${advice}`, { status });
}

function diagnose(status: number): [SourceErrorKind, string] {
  if (status === 401) return ['credentials', 'The credentials are wrong, expired or revoked. Enter valid ones.'];
  if (status === 403) return ['permission', 'The account lacks a permission or scope for this call. Grant it.'];
  if (status === 404)
    return ['configuration', 'Nothing was found there. Check the URL and names in the configuration.'];
  if (status === 408) return ['timeout', 'The request timed out. Try again later.'];
  if (status >= 500) return ['unavailable', 'The server is failing or unavailable. Try again later.'];
  if (status < 400) return ['configuration', 'This redirect cannot be followed safely. Configure the final URL.'];
  return ['configuration', 'The request was not accepted. Check the configuration.'];
}

function findMessage(body: unknown, depth = 0): string | undefined {
  const holder = Array.isArray(body) ? body[0] : body;
  if (!isJsonObject(holder) || depth > 1) return undefined;
  const message = MESSAGE_KEYS.map((key) => holder[key]).find((value) => typeof value === 'string');
  return message ?? findMessage(holder.error ?? holder.errors, depth + 1);
}

function withoutSecrets(text: string, { headers, url }: Exchange): string {
  const headerSecrets = Object.entries(headers).flatMap(([name, value]) =>
    HARMLESS_HEADERS.has(name) ? [] : secretsInHeader(value),
  );
  const queryValues = [...url.searchParams.values()].filter((value) => value.length >= SHORTEST_QUERY_SECRET);
  return [url.search.slice(1), ...headerSecrets, ...queryValues]
    .filter(Boolean)
    .flatMap((secret) => [secret, encodeURIComponent(secret)])
    .sort((a, b) => b.length - a.length)
    .reduce((cleaned, secret) => cleaned.replaceAll(secret, '[hidden]'), text);
}

function secretsInHeader(value: string): string[] {
  const token = value.slice(value.indexOf(' ') + 1);
  if (!/^basic /i.test(value)) return [value, token];
  // Some APIs take their key as the user name.
  const [username = '', ...password] = Buffer.from(token, 'base64').toString().split(':');
  return [token, username, password.join(':')];
}
