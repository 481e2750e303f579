import { SECOND, timestamp } from '../../time.ts';
import { SourceError } from '../source-error.ts';

/** The share of each allowance that a sync leaves for webhooks and for the org's other tools. */
const RESERVED_SHARE = 0.2;
/** Okta's windows last a minute. Waiting one out keeps the work in flight; anything longer pauses the run. */
const LONGEST_WAIT = 65 * SECOND;
/** Well under Okta's smallest cap on simultaneous requests, which is 35 for the whole org. */
const MOST_REQUESTS_AT_ONCE = 8;

interface Clock {
  now(): number;
  sleep(milliseconds: number): Promise<void>;
}

interface Allowance {
  limit: number;
  remaining: number;
  /** Unix seconds on Okta's clock. */
  reset: number;
  waiting?: Promise<void>;
}

/** Follows Okta's rate-limit headers, which count each endpoint apart. */
export class Pacer {
  /** How far our clock runs ahead of Okta's, in milliseconds. */
  clockLead = 0;
  readonly #clock: Clock;
  readonly #allowances = new Map<string, Allowance>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Fewer under a small limit, so that the requests in flight fit into the reserve. */
  get concurrency(): number {
    const reserves = this.#allowances.values().map(({ limit }) => Math.floor(limit * RESERVED_SHARE));
    return Math.max(1, Math.min(MOST_REQUESTS_AT_ONCE, ...reserves));
  }

  /** Takes one request from the endpoint's allowance, after waiting for the next window if only the reserve is left. */
  async take(endpoint: string): Promise<void> {
    const allowance = this.#allowances.get(endpoint);
    if (!allowance) return;
    if (allowance.remaining > allowance.limit * RESERVED_SHARE) {
      allowance.remaining--;
      return;
    }
    const retryAt = allowance.reset * SECOND + this.clockLead;
    const wait = retryAt - this.#clock.now();
    if (wait > LONGEST_WAIT) {
      throw new SourceError('rate_limited', `Okta's rate limit is nearly used up until ${timestamp(retryAt)}.`, {
        retryAt,
      });
    }
    if (wait <= 0) return;
    allowance.waiting ??= this.#clock.sleep(wait);
    await allowance.waiting;
  }

  observe(endpoint: string, headers: Headers): void {
    const oktaTime = Date.parse(headers.get('date') ?? '');
    if (Number.isFinite(oktaTime)) this.clockLead = this.#clock.now() - oktaTime;

    const header = (name: string) => Number.parseInt(headers.get(`x-rate-limit-${name}`) ?? '', 10);
    const [limit, remaining, reset] = [header('limit'), header('remaining'), header('reset')];
    if (!(limit > 0 && remaining >= 0 && reset > 0)) return;
    const known = this.#allowances.get(endpoint);
    // Replies overtake each other, so within one window the lowest count is the newest.
    if (known?.reset === reset) known.remaining = Math.min(known.remaining, remaining);
    else if (!known || known.reset < reset) this.#allowances.set(endpoint, { limit, remaining, reset });
  }
}
