import * as z from 'zod';
import type { Json } from '../../json.ts';
import { DAY, MINUTE } from '../../time.ts';
import type { Page } from '../contract.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { changedSince, watermarkAt } from '../kit/watermark.ts';
import { SourceError } from '../source-error.ts';
import type { OktaApi } from './api.ts';
import { backlogSchema, changesBacklog, fullBacklog, readListings } from './listings.ts';
import { logPathSince, readLog } from './system-log.ts';

/** The System Log forgets after 90 days. */
const OLDEST_WATERMARK = 85 * DAY;
/** How long deletions may go unseen while the log is closed. */
const LONGEST_BLINDNESS = 30 * MINUTE;
const LOG_CLOSED =
  "Okta's System Log cannot be read, so only a full sync finds deleted users and groups, and one replaces an " +
  'incremental sync every 30 minutes. Grant okta.logs.read and an admin role that can view the log.';

const watermarkSchema = z.object({
  at: z.string(),
  /** The path that the System Log is polled from. */
  log: z.string().optional(),
  /** While the log is closed: when deletions were last seen. */
  blindSince: z.string().optional(),
});
const cursorSchema = z.object({ startedAt: z.number(), backlog: backlogSchema, log: z.string().optional() });

interface Reader {
  api: OktaApi;
  withMfa: boolean;
  now(): number;
}

/** By the slower of the two clocks, so that no skew can hide a change. */
function startOfRead(api: OktaApi, startedAt: number): string {
  return watermarkAt(startedAt - Math.max(0, api.pacer.clockLead));
}

export async function* readAll({ api, withMfa, now }: Reader, cursor?: Json): AsyncGenerator<Page> {
  const start = parseCursor(cursorSchema, cursor ?? { startedAt: now(), backlog: fullBacklog(withMfa) });
  const { startedAt } = start;
  for await (const [page, backlog] of readListings(start.backlog, { api, withMfa })) {
    yield { ...page, cursor: { startedAt, backlog } };
  }
  // A run resumed at its very end has yet to see Okta's clock.
  if (start.backlog.listings.length === 0) await api.page('/api/v1/groups?limit=1');
  yield { watermark: { at: startOfRead(api, startedAt) } };
}

export async function* readChanges({ api, withMfa, now }: Reader, saved: Json, cursor?: Json): AsyncGenerator<Page> {
  const watermark = parseCursor(watermarkSchema, saved);
  const since = changedSince(watermark.at);
  const start = parseCursor(cursorSchema, cursor ?? { startedAt: now(), backlog: changesBacklog(withMfa, since) });
  const { startedAt } = start;
  for await (const [page, backlog] of readListings(start.backlog, { api, withMfa, since })) {
    yield { ...page, cursor: { startedAt, backlog } };
  }
  if (Date.parse(startOfRead(api, startedAt)) - since > OLDEST_WATERMARK) {
    throw new SourceError('resync', "The last sync is older than Okta's System Log. A full sync replaces it.");
  }

  // Last, so that a deletion outranks a listing that still showed the record.
  let log = start.log ?? watermark.log ?? logPathSince(since, withMfa);
  for await (const [page, next] of readLog(api, log, withMfa)) {
    if (!page) {
      const at = startOfRead(api, startedAt);
      const { blindSince = watermark.at } = watermark;
      if (Date.parse(at) - Date.parse(blindSince) > LONGEST_BLINDNESS) throw new SourceError('resync', LOG_CLOSED);
      return yield { warnings: [LOG_CLOSED], watermark: { at, log, blindSince } };
    }
    const backlog = { listings: [], groups: [] };
    yield next === log ? page : { ...page, cursor: { startedAt, backlog, log: next } };
    log = next;
  }
  yield { watermark: { at: startOfRead(api, startedAt), log } };
}
