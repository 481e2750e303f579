import * as z from 'zod';
import { SourceError, type SourceErrorKind } from '../connectors/source-error.ts';
import { MINUTE, SECOND } from '../time.ts';
import type { OAuthProfile } from './contract.ts';

const refusalSchema = z.object({ error: z.string(), error_description: z.string().optional().catch(undefined) });

const PERSONAL_GRANTS = ['refresh_token', 'authorization_code'];
const DEAD_GRANT_ERRORS = ['invalid_grant', 'interaction_required', 'login_required'];
const CLIENT_ERRORS = ['invalid_client', 'invalid_client_id', 'unauthorized_client', 'invalid_grant'];
const PERMISSION_ERRORS = ['invalid_scope', 'access_denied', 'consent_required', 'insufficient_scope'];
const LONGEST_QUOTE = 300;

const ADVICE = {
  grant: 'The grant has expired, was revoked or was used before.',
  credentials: 'The credentials were refused. Check the client id and its secret or key.',
  permission: 'The client lacks a permission. Grant it the scopes that it asks for.',
  configuration: 'The token request was refused. Check the token URL and the grant types that the client may use.',
} satisfies Partial<Record<SourceErrorKind, string>>;

interface FailedExchange {
  profile: OAuthProfile;
  grantType: string;
  response: Response;
  /** Undefined if it was not JSON. */
  body: unknown;
  /** What was sent in confidence. Some servers quote it back. */
  secrets: (string | undefined)[];
  now: number;
}

function kindOf(error: string, { grantType, response }: FailedExchange): keyof typeof ADVICE {
  if (PERSONAL_GRANTS.includes(grantType) && DEAD_GRANT_ERRORS.includes(error)) return 'grant';
  if (response.status === 401 || CLIENT_ERRORS.includes(error)) return 'credentials';
  return response.status === 403 || PERMISSION_ERRORS.includes(error) ? 'permission' : 'configuration';
}

function quote(text: string, secrets: FailedExchange['secrets']): string {
  let safe = text.replace(/eyJ[\w-]+\.[\w.-]+/g, '[redacted]');
  for (const secret of secrets) {
    if (!secret) continue;
    const formEncoded = new URLSearchParams({ secret }).toString().slice('secret='.length);
    for (const spelling of [secret, encodeURIComponent(secret), formEncoded]) {
      safe = safe.replaceAll(spelling, '[redacted]');
    }
  }
  return safe.replace(/\s+/g, ' ').trim().slice(0, LONGEST_QUOTE);
}

/** Says why a token endpoint gave no token. */
export function refusalError(exchange: FailedExchange): SourceError {
  const { profile, response, secrets, now } = exchange;
  const { status } = response;
  const endpoint = `The token endpoint at ${new URL(profile.tokenUrl).host}`;
  if (status === 429) {
    const retryAt = now + (Math.max(0, Number(response.headers.get('retry-after'))) * SECOND || MINUTE);
    return new SourceError('rate_limited', `${endpoint} is limiting requests. Try again later.`, { status, retryAt });
  }
  if (status >= 500) {
    return new SourceError('unavailable', `${endpoint} answered ${status}. Try again later.`, { status });
  }

  // No status from here on: a caller would take a 404 of the token endpoint for "no such record".
  const refusal = refusalSchema.safeParse(exchange.body).data;
  if (!refusal && response.ok) {
    return new SourceError('malformed', `${endpoint} answered without a usable access token. Check the token URL.`);
  }
  const kind = kindOf(refusal?.error ?? '', exchange);
  if (!refusal) return new SourceError(kind, `${ADVICE[kind]} ${endpoint} answered ${status}.`);

  const error = quote(refusal.error, secrets);
  const description = refusal.error_description && quote(refusal.error_description, secrets);
  const advice = profile.explain?.({ error, description }) ?? ADVICE[kind];
  return new SourceError(kind, `${advice} ${endpoint} said: ${description ? `${error} (${description})` : error}.`);
}
