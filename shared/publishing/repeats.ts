import { type EventMessage, queueEventWork } from '../messages.ts';
import { perStore } from '../per-store.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import { Turns } from '../turns.ts';
import { type Channel, isLarge, openChannel } from './channel.ts';
import { recordPlan, separateLargeGroups } from './large-groups.ts';
import { type RepeatClaim, readOutbox } from './outbox.ts';
import { claimRepeat, closeClaim, isClaimedByAnother } from './repeat-claims.ts';
import { repeatInParts, retryRepeat } from './repeat-parts.ts';
import { type Spacing, sendSpaced } from './spacing.ts';
import { changedRecords, sendUpdate, type Update, wholeUpdate } from './updates.ts';

/** OPAL stores nothing for a client that missed an update, and a repeat is harmless. */
const REPEAT_SECONDS = [5, 60];
/** Instances that announce at one moment each queue a repeat. One that went out this recently serves for them all. */
const LARGE_REPEATS: Spacing = { field: 'wholeRepeatedAt', gap: 30 * SECOND };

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

/** Whatever clients have reported: of those behind one address, one's report would speak for all. */
async function repeatWhole(services: Services, { bridge, edition }: Channel, message: Repeat): Promise<boolean> {
  const error = await sendUpdate(services, bridge, edition, await wholeUpdate(services, bridge, edition));
  if (error) await retryRepeat(services, message);
  return !error;
}

async function repeatLoad(services: Services, channel: Channel, message: Repeat): Promise<void> {
  const send = (): Promise<boolean> => repeatWhole(services, channel, message);
  if (isLarge(channel.edition)) await sendSpaced(services, channel, LARGE_REPEATS, send);
  else await send();
}

/** The large groups are left out of the first repeat, and take their turn for the last. */
async function repeatClaimed(
  services: Services,
  channel: Channel,
  message: Repeat,
  { span, startsAt }: RepeatClaim,
): Promise<void> {
  const { edition } = channel;
  const changed = await changedRecords(services, edition, span);
  if (!changed) return void (await repeatWhole(services, channel, { ...message, after: null, through: span.through }));

  const { large, others } = await separateLargeGroups(services, edition, changed);
  if (large.length > 0 && message.delay === REPEAT_SECONDS.at(-1)) {
    const deferred = large.map((id) => ({ id, through: span.through }));
    await recordPlan(services, edition, { released: [], deferred });
  }
  const completes = large.length > 0 ? span.after : span.through;
  await repeatInParts(services, channel, { records: others, completes, startsAt });
}

/** Says an announcement again, as things stand now. `after` is null for a whole load. */
export function repeat(services: Services, message: Repeat): Promise<void> {
  const { connectionId, after } = message;
  const request = after === null ? undefined : { ...message, after };
  return repeating(services.table).take(connectionId, async () => {
    const outbox = (await readOutbox(services, connectionId)) ?? {};
    if (request && isClaimedByAnother(outbox, request)) return;
    const channel = await openChannel(services, connectionId, outbox);
    if (!channel) return;
    if (!request) return repeatLoad(services, channel, message);
    const claim = await claimRepeat(services, channel, request);
    if (!claim) return;
    await repeatClaimed(services, channel, message, claim);
    await closeClaim(services, connectionId, request);
  });
}
