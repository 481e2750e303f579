import { readRevisions } from '../ledger/revision.ts';
import { type EventMessage, queueEventWork } from '../messages.ts';
import { perStore } from '../per-store.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import { Turns } from '../turns.ts';
import { type Channel, isLarge, openChannel } from './channel.ts';
import { type Engine, listEngines } from './engines.ts';
import { changeOutbox, type Span } from './outbox.ts';
import { changesUpdate, sendUpdate, type Update, wholeUpdate } from './updates.ts';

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
async function widen(
  services: Services,
  { outbox }: Channel,
  { connectionId, through, delay }: Repeat,
): Promise<number> {
  const range = { after: through, through: outbox.accepted?.revision ?? through, limit: MAX_MERGED_REVISIONS };
  const later = range.through > through ? await readRevisions(services, connectionId, range) : [];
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

async function repeatChanges(services: Services, channel: Channel, message: Repeat, after: number): Promise<void> {
  const { bridge, edition, outbox } = channel;
  const done = outbox.repeated?.[message.delay];
  const joinsDone = done !== undefined && done.after <= after && after <= done.through;
  if (joinsDone && message.through <= done.through) return;

  const span: Span = { after: joinsDone ? done.through : after, through: await widen(services, channel, message) };
  // A large directory's groups can be megabytes each, and the next revocation would queue behind them.
  const leavesOutGroups = isLarge(edition) && message.delay !== REPEAT_SECONDS.at(-1);
  const changes = await changesUpdate(services, bridge, edition, span, leavesOutGroups);
  const error = changes
    ? await sendUpdate(services, bridge, edition, changes)
    : await repeatWhole(services, channel, span.through);
  if (error) return;
  const covered = { after: joinsDone ? done.after : after, through: span.through };
  await changeOutbox(services, message.connectionId, ({ repeated }) => ({
    repeated: { ...repeated, [message.delay]: covered },
  }));
}

/** Says an announcement again, as things stand now. `after` is null for a whole load. */
export function repeat(services: Services, message: Repeat): Promise<void> {
  return repeating(services.table).take(message.connectionId, async () => {
    const channel = await openChannel(services, message.connectionId);
    if (!channel) return;
    if (message.after === null) await repeatWhole(services, channel, message.through);
    else await repeatChanges(services, channel, message, message.after);
  });
}
