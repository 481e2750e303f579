import { SECOND } from '../time.ts';

const FIRST_BACKOFF_MS = 500;
const LONGEST_BACKOFF_MS = 8 * SECOND;
const RESET_HEADERS = ['x-rate-limit-reset', 'x-ratelimit-reset', 'ratelimit-reset'];
// A reset header holds a delay, Unix seconds or Unix milliseconds. Only its size tells which.
const SMALLEST_UNIX_SECONDS = 1e9;
const SMALLEST_UNIX_MILLISECONDS = 1e12;

/** Doubles with each retry, counted from 0. The jitter keeps callers that failed together from returning together. */
export function backoff(retry: number): number {
  return Math.round(Math.min(FIRST_BACKOFF_MS * 2 ** retry, LONGEST_BACKOFF_MS) * (0.5 + Math.random() / 2));
}

/** The milliseconds that a reply asks its caller to wait, if it says. */
export function requestedDelay(status: number, headers: Headers, now: number): number | undefined {
  // A moment that the server names is measured by the server's clock.
  const serverNow = Date.parse(headers.get('date') ?? '') || now;
  const retryAfter = headers.get('retry-after');
  if (retryAfter) {
    const delay = /^[\d.]+$/.test(retryAfter) ? Number(retryAfter) * SECOND : Date.parse(retryAfter) - serverNow;
    if (Number.isFinite(delay)) return Math.max(0, Math.ceil(delay));
  }
  // Reset headers come with every reply, so they ask for a wait only on a 429.
  if (status !== 429) return undefined;
  const reset = RESET_HEADERS.map((name) => Number(headers.get(name))).find((value) => value > 0);
  if (reset === undefined) return undefined;
  if (reset < SMALLEST_UNIX_SECONDS) return Math.ceil(reset * SECOND);
  return Math.max(0, (reset < SMALLEST_UNIX_MILLISECONDS ? reset * SECOND : reset) - serverNow);
}
