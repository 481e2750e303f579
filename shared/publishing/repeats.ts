import type { Span } from '../ledger/revision.ts';
import { outlinesOf } from '../ledger/state.ts';
import { type EventMessage, queueEventWork } from '../messages.ts';
import { perStore } from '../per-store.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import { Turns } from '../turns.ts';
import { type Channel, isLarge, openChannel } from './channel.ts';
import { type Engine, listEngines } from './engines.ts';
import { recordPlan, separateLargeGroups } from './large-groups.ts';
import { changeOutbox, type Outbox, readOutbox } from './outbox.ts';
import { repeatInParts } from './repeat-parts.ts';
import { changedRecords, sendUpdate, type Update, wholeUpdate } from './updates.ts';

/** OPAL stores nothing for a client that missed an update, and a repeat is harmless. */
const REPEAT_SECONDS = [5, 60];
const MAX_MERGED_REVISIONS = 200;

type Repeat = Extract<EventMessage, { type: 'repeat' }>;

const repeating = perStore(() => new Turns());

export async function queueRepeats(services: Services, { edition, outbox }: Channel, update: Update): Promise<void> {
  const isWhole = update.kind === 'whole';
  const span = { after: isWhole ? null : (outbox.accepted?.revision ?? 0), through: edition.revision };
  const delays = isWhole && isLarge(edition) ? REPEAT_SECONDS.slice(1) : REPEAT_SECONDS;
  const connectionId = edition.connection.id;
  await Promise.all(
    delays.map((delay) => queueEventWork(services, { type: 'repeat', connectionId, ...span, delay }, delay)),
  );
}

/** Takes in later revisions that have waited half the delay, so that a burst is repeated once and not event by event. */
async function widen(services: Services, { edition, outbox }: Channel, { through, delay }: Repeat): Promise<number> {
  const last = Math.min(outbox.accepted?.revision ?? through, through + MAX_MERGED_REVISIONS);
  const later = await outlinesOf(services, edition.state, { after: through, through: last });
  const ripeBy = services.clock.now() - (delay * SECOND) / 2;
  return later.findLast((revision) => revision.at <= ripeBy)?.number ?? through;
}

/** A large document is loaded again only if some client has not reported having it. */
async function repeatWhole(
  services: Services,
  { bridge, edition }: Channel,
  through: number,
): Promise<string | undefined> {
  if (isLarge(edition)) {
    const clients = (await listEngines(services, edition.connection.id)).filter((engine) => engine.channel === 'opal');
    const hasIt = ({ revision = 0, lacksLoad }: Engine): boolean => revision >= through && !lacksLoad;
    if (clients.length > 0 && clients.every(hasIt)) return undefined;
  }
  return sendUpdate(services, bridge, edition, await wholeUpdate(services, bridge, edition));
}

/**
 * The large groups are left out of the first repeat, and take their turn for the last.
 * Gives the time at which the repeat ends, or undefined if the bridge did not take it.
 */
async function repeatRecords(
  services: Services,
  channel: Channel,
  delay: number,
  span: Span,
): Promise<number | undefined> {
  const { edition, outbox } = channel;
  const busyUntil = outbox.repeated?.[delay]?.busyUntil ?? 0;
  const changed = await changedRecords(services, edition, span);
  if (!changed) return (await repeatWhole(services, channel, span.through)) ? undefined : busyUntil;

  const { large, others } = await separateLargeGroups(services, edition, changed);
  if (large.length > 0 && delay === REPEAT_SECONDS.at(-1)) {
    const deferred = large.map((id) => ({ id, through: span.through }));
    await recordPlan(services, edition, { released: [], deferred });
  }
  const completes = large.length > 0 ? span.after : span.through;
  return repeatInParts(services, channel, { records: others, completes, busyUntil });
}

/** What has been said again with the message's delay, if the message's revisions begin within that. */
function repeatedBefore({ repeated }: Outbox, { after, delay }: Repeat): Span | undefined {
  const done = repeated?.[delay];
  return after !== null && done && done.after <= after && after <= done.through ? done : undefined;
}

async function repeatChanges(services: Services, channel: Channel, message: Repeat, after: number): Promise<void> {
  const done = repeatedBefore(channel.outbox, message);
  const span: Span = { after: done?.through ?? after, through: await widen(services, channel, message) };
  const busyUntil = await repeatRecords(services, channel, message.delay, span);
  if (busyUntil === undefined) return;
  const covered = { after: done?.after ?? after, through: span.through, busyUntil };
  await changeOutbox(services, message.connectionId, ({ repeated }) => ({
    repeated: { ...repeated, [message.delay]: covered },
  }));
}

/** Says an announcement again, as things stand now. `after` is null for a whole load. */
export function repeat(services: Services, message: Repeat): Promise<void> {
  return repeating(services.table).take(message.connectionId, async () => {
    const outbox = (await readOutbox(services, message.connectionId)) ?? {};
    const done = repeatedBefore(outbox, message);
    if (done && message.through <= done.through) return;
    const channel = await openChannel(services, message.connectionId, outbox);
    if (!channel) return;
    if (message.after === null) await repeatWhole(services, channel, message.through);
    else await repeatChanges(services, channel, message, message.after);
  });
}
