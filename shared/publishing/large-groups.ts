// An OPAL client does nothing else while it encodes a group, and every leaver changes the one that holds everybody.
// So large groups take turns: the first change goes out at once, and those close behind it wait and go out as one.
import { LRUCache } from 'lru-cache';
import type { RecordRef } from '../connectors/contract.ts';
import { estimateGroupSizes } from '../ledger/group-sizes.ts';
import type { Span } from '../ledger/revision.ts';
import { outlinesOf } from '../ledger/state.ts';
import { queueEventWork } from '../messages.ts';
import { perStore } from '../per-store.ts';
import type { Services } from '../platform/ports.ts';
import { MINUTE, SECOND } from '../time.ts';
import type { Channel } from './channel.ts';
import type { Edition } from './edition.ts';
import { changeOutbox, claimIfDue, type Outbox, type WaitingGroup } from './outbox.ts';

const LARGE_GROUP_MEMBERS = 10_000;
/** Leaves large groups about a hundredth of a client's time. */
const PAUSE_PER_MEMBER = (20 * SECOND) / 100_000;
/** Short enough that a waiting group has gone out before its repeat is due. */
const MAX_PAUSE = 20 * SECOND;
/** While changes keep coming, the next one takes the groups along, so that they go out just behind a user. */
const WAKE_LATER = 2 * SECOND;
const SIZES_LIFETIME = 10 * MINUTE;

const knownSizes = perStore(() => new LRUCache<number, { at: number; sizes: Map<string, number> }>({ max: 200 }));

/** What an announcement does with the large groups, by id. */
export interface GroupPlan {
  released: string[];
  deferred: WaitingGroup[];
}

async function largeGroupSizes(services: Services, { connection, state }: Edition): Promise<Map<string, number>> {
  if (!connection.hasMemberships) return new Map();
  const now = services.clock.now();
  const known = knownSizes(services.table).get(connection.id);
  if (known && now - known.at < SIZES_LIFETIME) return known.sizes;
  const sizes = await estimateGroupSizes(state, LARGE_GROUP_MEMBERS);
  knownSizes(services.table).set(connection.id, { at: now, sizes });
  return sizes;
}

export async function separateLargeGroups(
  services: Services,
  edition: Edition,
  refs: RecordRef[],
): Promise<{ large: string[]; others: RecordRef[] }> {
  const groups = refs.filter((ref) => ref.collection === 'groups');
  const sizes = groups.length > 0 ? await largeGroupSizes(services, edition) : undefined;
  const large = groups.filter((ref) => sizes?.has(ref.id));
  return { large: large.map((ref) => ref.id), others: refs.filter((ref) => !large.includes(ref)) };
}

/** Of the instances that announce at one moment, only one gets the turn. */
async function takeTurn(services: Services, { edition, outbox }: Channel, ids: string[]): Promise<boolean> {
  const now = services.clock.now();
  const isDue = ({ nextGroupTurn = 0 }: Outbox): boolean => now >= nextGroupTurn;
  if (ids.length === 0 || !isDue(outbox)) return false;
  const sizes = await largeGroupSizes(services, edition);
  const members = ids.reduce((sum, id) => sum + (sizes.get(id) ?? 0), 0);
  const nextGroupTurn = now + Math.min(MAX_PAUSE, Math.round(members * PAUSE_PER_MEMBER));
  return claimIfDue(services, edition.connection.id, isDue, { nextGroupTurn });
}

/**
 * Releases the groups that `changed` in the span with all that wait, or defers them if it is not their turn.
 * A group that someone has left while keeping their account never waits: by its id, only the group shows that.
 */
export async function planLargeGroups(
  services: Services,
  channel: Channel,
  span: Span,
  changed: string[],
): Promise<GroupPlan> {
  const ids = [...new Set([...(channel.outbox.waitingGroups ?? []).map((group) => group.id), ...changed])];
  if (await takeTurn(services, channel, ids)) return { released: ids, deferred: [] };
  const revisions = changed.length > 0 ? await outlinesOf(services, channel.edition.state, span) : [];
  const vacated = new Set(revisions.flatMap((revision) => revision.vacated ?? []));
  return {
    released: changed.filter((id) => vacated.has(id)),
    deferred: changed.filter((id) => !vacated.has(id)).map((id) => ({ id, ...span })),
  };
}

function merge(id: string, waits: WaitingGroup[]): WaitingGroup {
  const after = Math.min(...waits.flatMap((wait) => wait.after ?? []));
  const through = Math.max(...waits.map((wait) => wait.through));
  if (!Number.isFinite(after)) return { id, through };
  const isOwedRepeat = waits.some((wait) => wait.isOwedRepeat || (wait.after === undefined && wait.through > after));
  return { id, after, through, isOwedRepeat };
}

/** The groups that wait once the plan is carried out at `revision`. One that has changed since goes on waiting. */
export function waitingAfter({ waitingGroups = [] }: Outbox, plan: GroupPlan, revision: number): WaitingGroup[] {
  const remaining = waitingGroups.flatMap((group) => {
    const { id, through, isOwedRepeat } = group;
    if (through > revision || !plan.released.includes(id)) return group;
    return isOwedRepeat ? { id, through } : [];
  });
  const byId = Map.groupBy([...remaining, ...plan.deferred], (group) => group.id);
  return Array.from(byId, ([id, waits]) => merge(id, waits));
}

/** The newest revision, up to `revision`, of which no change is still waiting. */
export function completeThrough(waiting: WaitingGroup[] | undefined, revision: number): number {
  return Math.min(revision, ...(waiting ?? []).flatMap((group) => group.after ?? []));
}

/**
 * Writes the plan to the outbox, in one step with the fields that `change` gives. Whatever then waits gets one
 * message for its turn; if that is lost, the minute's upkeep sends it.
 */
export async function recordPlan(
  services: Services,
  { connection, revision }: Edition,
  plan: GroupPlan,
  change: (outbox: Outbox) => Partial<Outbox> | undefined = () => undefined,
): Promise<void> {
  let wakeAt: number | undefined;
  await changeOutbox(services, connection.id, (current) => {
    const waiting = waitingAfter(current, plan, revision);
    const turn = waiting.length > 0 ? (current.nextGroupTurn ?? 0) : undefined;
    wakeAt = turn === current.wakesForTurn ? undefined : turn;
    return { ...change(current), waitingGroups: waiting.length > 0 ? waiting : undefined, wakesForTurn: turn };
  });
  if (wakeAt === undefined) return;
  const delay = Math.max(0, wakeAt - services.clock.now()) + WAKE_LATER;
  await queueEventWork(services, { type: 'announce', connectionId: connection.id }, Math.ceil(delay / SECOND));
}
