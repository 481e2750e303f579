// A client works on all its updates at once, so a long repeat sent in one go would hold up the next revocation.
import type { RecordRef } from '../connectors/contract.ts';
import { type EventMessage, queueEventWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { MINUTE, SECOND } from '../time.ts';
import { type Channel, openChannel } from './channel.ts';
import { completeThrough } from './large-groups.ts';
import { recordsUpdate, sendUpdate } from './updates.ts';

const RECORDS_A_SECOND = 10;
/** Where changes keep coming faster than that, their repeats overlap rather than fall ever further behind. */
const MAX_BACKLOG = MINUTE;

type RepeatPart = Extract<EventMessage, { type: 'repeat-part' }>;

async function sendPart(
  services: Services,
  { bridge, edition, outbox }: Channel,
  { records, completes }: RepeatPart,
): Promise<string | undefined> {
  const revision = completes === undefined ? undefined : completeThrough(outbox.waitingGroups, completes);
  return sendUpdate(services, bridge, edition, await recordsUpdate(services, bridge, edition, records, revision));
}

export async function repeatPart(services: Services, part: RepeatPart): Promise<void> {
  const channel = await openChannel(services, part.connectionId);
  if (channel) await sendPart(services, channel, part);
}

/**
 * Names the records a part each second, behind the parts that are queued until `busyUntil`.
 * Gives the time at which these end, or undefined if the bridge did not take the first.
 */
export async function repeatInParts(
  services: Services,
  channel: Channel,
  { records, completes, busyUntil = 0 }: { records: RecordRef[]; completes: number; busyUntil?: number },
): Promise<number | undefined> {
  const now = services.clock.now();
  const backlog = Math.min(MAX_BACKLOG, Math.max(0, busyUntil - now));
  const count = Math.max(1, Math.ceil(records.length / RECORDS_A_SECOND));
  for (let index = 0; index < count; index++) {
    const part: RepeatPart = {
      type: 'repeat-part',
      connectionId: channel.edition.connection.id,
      records: records.slice(index * RECORDS_A_SECOND, (index + 1) * RECORDS_A_SECOND),
      completes: index === count - 1 ? completes : undefined,
    };
    const delay = Math.floor(backlog / SECOND) + index;
    if (delay > 0) await queueEventWork(services, part, delay);
    else if (await sendPart(services, channel, part)) return undefined;
  }
  return now + backlog + (records.length * SECOND) / RECORDS_A_SECOND;
}
