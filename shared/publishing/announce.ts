import type { RecordRef } from '../connectors/contract.ts';
import { fingerprint } from '../json.ts';
import { type Span, uniqueRefs } from '../ledger/revision.ts';
import { perStore } from '../per-store.ts';
import type { Services } from '../platform/ports.ts';
import { Turns } from '../turns.ts';
import { type Channel, clearFailure, openChannel } from './channel.ts';
import { isBlank, shapeOf } from './edition.ts';
import {
  completeThrough,
  type GroupPlan,
  planLargeGroups,
  recordPlan,
  separateLargeGroups,
  waitingAfter,
} from './large-groups.ts';
import { queueRepeats } from './repeats.ts';
import { changedRecords, probeUpdate, recordsUpdate, sendUpdate, type Update, wholeUpdate } from './updates.ts';

const announcing = perStore(() => new Turns());

export interface Announcement {
  status: 'published' | 'unchanged' | 'no_bridge' | 'failed';
  recordCount: number;
  error?: string;
}

const NO_BRIDGE: Announcement = { status: 'no_bridge', recordCount: 0 };
const UNCHANGED: Announcement = { status: 'unchanged', recordCount: 0 };

/** Whoever is new to the topics, the bridge or the document's shape has nothing for changes to build on. */
function audienceOf({ bridge, edition }: Channel): string {
  return fingerprint([bridge.url, bridge.extraTopics, shapeOf(edition.connection)]);
}

/** `isRepeated` is false for an update that names no new change of a record. */
async function send(
  services: Services,
  channel: Channel,
  update: Update,
  { plan, isRepeated }: { plan: GroupPlan; isRepeated: boolean },
): Promise<Announcement> {
  const { bridge, edition, outbox } = channel;
  const { connection, revision } = edition;
  const error = await sendUpdate(services, bridge, edition, update);
  if (error) return { status: 'failed', recordCount: 0, error };
  services.log.info('Announced', {
    connection_id: connection.id,
    revision,
    kind: update.kind,
    records: update.recordCount,
  });

  if (isRepeated) await queueRepeats(services, channel, update);
  const accepted = {
    revision,
    metadata: fingerprint(edition.metadata),
    audience: audienceOf(channel),
    at: services.clock.now(),
  };
  await recordPlan(services, edition, plan, (current) => {
    const isOvertaken =
      current.accepted && current.accepted.at > (outbox.accepted?.at ?? 0) && current.accepted.revision > revision;
    return isOvertaken ? undefined : { accepted, failure: undefined };
  });
  return { status: 'published', recordCount: update.recordCount };
}

export async function sendWhole(services: Services, channel: Channel): Promise<Announcement> {
  const { bridge, edition, outbox } = channel;
  const plan = { released: (outbox.waitingGroups ?? []).map((group) => group.id), deferred: [] };
  return send(services, channel, await wholeUpdate(services, bridge, edition), { plan, isRepeated: true });
}

async function sendChanges(
  services: Services,
  channel: Channel,
  span: Span,
  changed: RecordRef[],
): Promise<Announcement> {
  const { bridge, edition, outbox } = channel;
  const { large, others } = await separateLargeGroups(services, edition, changed);
  const plan = await planLargeGroups(services, channel, span, large);
  if (plan.released.length === 0 && outbox.accepted?.metadata === fingerprint(edition.metadata)) return UNCHANGED;
  const refs = uniqueRefs([...others, ...plan.released.map((id) => ({ collection: 'groups', id }))]);
  const completes = completeThrough(waitingAfter(outbox, plan, edition.revision), edition.revision);
  const update = await recordsUpdate(services, bridge, edition, refs, completes);
  return send(services, channel, update, { plan, isRepeated: changed.length > 0 });
}

async function catchUp(services: Services, channel: Channel): Promise<Announcement> {
  const {
    edition,
    outbox: { accepted },
  } = channel;
  // A deletion always goes out: clients load data when they connect, even if the bridge never accepted an update.
  if (!accepted && isBlank(edition) && edition.connection.deletedAt === undefined) return UNCHANGED;
  if (accepted?.audience !== audienceOf(channel)) return sendWhole(services, channel);
  const span = { after: accepted.revision, through: edition.revision };
  const changed = await changedRecords(services, edition, span);
  return changed ? sendChanges(services, channel, span, changed) : sendWhole(services, channel);
}

/** Sends whatever the bridge has not accepted yet. A failure stays in the outbox for the next call. */
export function announce(services: Services, connectionId: number): Promise<Announcement> {
  return announcing(services.table).share(connectionId, async () => {
    const channel = await openChannel(services, connectionId);
    return channel ? catchUp(services, channel) : NO_BRIDGE;
  });
}

export async function announceWhole(services: Services, connectionId: number): Promise<Announcement> {
  const channel = await openChannel(services, connectionId);
  return channel ? sendWhole(services, channel) : NO_BRIDGE;
}

/** Each minute: empties the outbox, then asks the engines whether they still have their data. */
export async function announceAndProbe(services: Services, connectionId: number): Promise<void> {
  const channel = await openChannel(services, connectionId);
  if (!channel) return;
  const { bridge, edition, outbox } = channel;
  if ((await catchUp(services, channel)).status === 'failed' || !outbox.accepted) return;
  const error = await sendUpdate(services, bridge, edition, await probeUpdate(services, bridge, edition));
  if (!error && outbox.failure) await clearFailure(services, connectionId);
}
