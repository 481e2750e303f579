// Every announcement queues its own repeats. After a burst, one message claims the revisions of many.
import { MAX_TOUCHED } from '../ledger/commit.ts';
import { type Outline, type Span, uniqueRefs } from '../ledger/revision.ts';
import { outlinesOf } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { MINUTE, SECOND } from '../time.ts';
import type { Channel } from './channel.ts';
import { changeOutbox, type Outbox, type RepeatClaim, type RepeatLog } from './outbox.ts';
import { RECORDS_A_SECOND } from './repeat-parts.ts';

const MAX_MERGED_REVISIONS = 200;
/** Well short of what would need a whole load. */
const MAX_MERGED_RECORDS = MAX_TOUCHED / 2;
/** Where changes keep coming faster than they are repeated, repeats overlap rather than fall ever further behind. */
const MAX_BACKLOG = MINUTE;
/** Only a message that never comes back leaves its claim behind. */
const MAX_OPEN_CLAIMS = 20;

/** The repeat of one announcement. */
export interface RepeatRequest extends Span {
  delay: number;
}

function isOwn({ by }: RepeatClaim, { after, through }: Span): boolean {
  return by.after === after && by.through === through;
}

function startsWithin(log: Span | undefined, { after }: Span): log is Span {
  return log !== undefined && log.after <= after && after <= log.through;
}

export function isClaimedByAnother({ repeated }: Outbox, request: RepeatRequest): boolean {
  const log = repeated?.[request.delay];
  const isUnfinished = log?.open?.some((claim) => isOwn(claim, request));
  return !isUnfinished && startsWithin(log, request) && request.through <= log.through;
}

/** Takes in the later revisions that were committed by `ripeBy`. */
function widen(span: Span, revisions: Outline[], ripeBy: number): number {
  let { through } = span;
  let records = 0;
  for (const { number, at, touched } of revisions.filter((revision) => revision.number > span.after)) {
    records += touched?.length ?? Number.POSITIVE_INFINITY;
    if (number > span.through && (at > ripeBy || records > MAX_MERGED_RECORDS)) break;
    through = Math.max(through, number);
  }
  return through;
}

function withClaim(
  log: RepeatLog | undefined,
  { after, through, delay }: RepeatRequest,
  revisions: Outline[],
  now: number,
): RepeatLog {
  const isBehind = log !== undefined && through <= log.through;
  const continues = startsWithin(log, { after, through });
  const own = { after: continues ? log.through : after, through };
  const span = isBehind ? own : { ...own, through: widen(own, revisions, now - (delay * SECOND) / 2) };
  const within = revisions.filter(({ number }) => number > span.after && number <= span.through);
  const records = uniqueRefs(within.flatMap((revision) => revision.touched ?? [])).length;
  const startsAt = Math.min(now + MAX_BACKLOG, Math.max(now, log?.busyUntil ?? 0));
  const covered = isBehind ? log : { after: continues ? log.after : after, through: span.through };
  return {
    ...covered,
    busyUntil: startsAt + (Math.min(records, MAX_TOUCHED) * SECOND) / RECORDS_A_SECOND,
    open: [...(log?.open ?? []), { by: { after, through }, span, startsAt }].slice(-MAX_OPEN_CLAIMS),
  };
}

/**
 * What this message has to say again, and when; undefined if another has claimed it all. The claim stays open until
 * `closeClaim`, so a message that comes back after a crash finds it again.
 */
export async function claimRepeat(
  services: Services,
  { edition, outbox }: Channel,
  request: RepeatRequest,
): Promise<RepeatClaim | undefined> {
  const { after, through, delay } = request;
  const last = Math.max(through, Math.min(outbox.accepted?.revision ?? 0, through + MAX_MERGED_REVISIONS));
  const revisions = await outlinesOf(services, edition.state, { after, through: last });
  let claim: RepeatClaim | undefined;
  await changeOutbox(services, edition.connection.id, (current) => {
    const log = current.repeated?.[delay];
    claim = log?.open?.find((open) => isOwn(open, request));
    if (claim || isClaimedByAnother(current, request)) return undefined;
    const next = withClaim(log, request, revisions, services.clock.now());
    claim = next.open?.at(-1);
    return { repeated: { ...current.repeated, [delay]: next } };
  });
  return claim;
}

export function closeClaim(services: Services, connectionId: number, request: RepeatRequest): Promise<void> {
  return changeOutbox(services, connectionId, ({ repeated }) => {
    const log = repeated?.[request.delay];
    const open = log?.open?.filter((claim) => !isOwn(claim, request));
    return log && { repeated: { ...repeated, [request.delay]: { ...log, open } } };
  });
}
