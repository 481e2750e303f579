import type { Span } from '../ledger/revision.ts';
import { updateItem } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';

/** A large group that has yet to be announced. */
export interface WaitingGroup {
  id: string;
  /** Engines lack its changes after this revision. Absent if it only waits to be said again. */
  after?: number;
  through: number;
  /** Its repeat fell due while it was still waiting, so it has to go out twice. */
  isOwedRepeat?: boolean;
}

/** Revisions that one message has taken on to say again. */
export interface RepeatClaim {
  /** The message's own revisions, by which it knows its claim. */
  by: Span;
  span: Span;
  startsAt: number;
}

/** The newest unbroken run of revisions that repeats of one delay have claimed. */
export interface RepeatLog extends Span {
  /** When the last of their parts goes out. */
  busyUntil?: number;
  /** Those whose parts are not all queued yet. */
  open?: RepeatClaim[];
}

/** What the bridge has accepted. Whatever lies between this and the head still has to go out. */
export interface Outbox {
  accepted?: {
    revision: number;
    /** Digests of the metadata, and of the bridge and the document's shape. */
    metadata: string;
    audience: string;
    at: number;
  };
  /** What `accepted` leaves out. */
  waitingGroups?: WaitingGroup[];
  /** No large group goes out before this time. */
  nextGroupTurn?: number;
  /** The turn for which a message is queued. */
  wakesForTurn?: number;
  /** By the delay of the repeat in seconds. */
  repeated?: Record<number, RepeatLog>;
  /** When a whole load last went out because an engine reported that it needed one. */
  reloadedAt?: number;
  /** The same for single records. */
  resentAt?: number;
  /** When a large whole load was last said again. */
  wholeRepeatedAt?: number;
  /** Set while the bridge is failing. */
  failure?: { message: string; since: number };
}

function outboxKey(connectionId: number): Key {
  return { partition: `outbox#${connectionId}`, sort: 'outbox' };
}

export async function readOutbox(services: Services, connectionId: number): Promise<Outbox | undefined> {
  return (await services.table.get<Outbox>(outboxKey(connectionId)))?.value;
}

/** `change` returns the fields to set, or undefined to write nothing. */
export async function changeOutbox(
  services: Services,
  connectionId: number,
  change: (outbox: Outbox) => Partial<Outbox> | undefined,
): Promise<void> {
  await updateItem<Outbox>(services, outboxKey(connectionId), (outbox = {}) => {
    const fields = change(outbox);
    return fields && { ...outbox, ...fields };
  });
}

/** Sets the fields if `isDue`, and says whether it did. Of callers at one moment, only the first finds it due. */
export async function claimIfDue(
  services: Services,
  connectionId: number,
  isDue: (outbox: Outbox) => boolean,
  fields: Partial<Outbox>,
): Promise<boolean> {
  let isClaimed = false;
  await changeOutbox(services, connectionId, (outbox) => {
    isClaimed = isDue(outbox);
    return isClaimed ? fields : undefined;
  });
  return isClaimed;
}
