// A client works on all its updates at once, so a long repeat sent in one go would hold up the next revocation.
import type { RecordRef } from '../connectors/contract.ts';
import { type EventMessage, queueEventWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import { type Channel, openChannel } from './channel.ts';
import { completeThrough } from './large-groups.ts';
import { recordsUpdate, sendUpdate } from './updates.ts';

export const RECORDS_A_SECOND = 10;
/** A bridge that refuses for longer than these is down, and its clients load everything when they reconnect. */
const RETRY_SECONDS = [10, 30, 120];

type RepeatPart = Extract<EventMessage, { type: 'repeat-part' }>;

export async function retryRepeat(
  services: Services,
  refused: Extract<EventMessage, { type: 'repeat' | 'repeat-part' }>,
): Promise<void> {
  const { refusals = 0 } = refused;
  const delay = RETRY_SECONDS[refusals];
  if (delay !== undefined) await queueEventWork(services, { ...refused, refusals: refusals + 1 }, delay);
}

async function sendPart(services: Services, { bridge, edition, outbox }: Channel, part: RepeatPart): Promise<void> {
  const revision = part.completes === undefined ? undefined : completeThrough(outbox.waitingGroups, part.completes);
  const update = await recordsUpdate(services, bridge, edition, part.records, revision);
  if (await sendUpdate(services, bridge, edition, update)) await retryRepeat(services, part);
}

export async function repeatPart(services: Services, part: RepeatPart): Promise<void> {
  const channel = await openChannel(services, part.connectionId);
  if (channel) await sendPart(services, channel, part);
}

/** Names the records a part each second, from `startsAt` on. */
export async function repeatInParts(
  services: Services,
  channel: Channel,
  { records, completes, startsAt }: { records: RecordRef[]; completes: number; startsAt: number },
): Promise<void> {
  const wait = Math.max(0, Math.floor((startsAt - services.clock.now()) / SECOND));
  const count = Math.max(1, Math.ceil(records.length / RECORDS_A_SECOND));
  for (let index = 0; index < count; index++) {
    const part: RepeatPart = {
      type: 'repeat-part',
      connectionId: channel.edition.connection.id,
      records: records.slice(index * RECORDS_A_SECOND, (index + 1) * RECORDS_A_SECOND),
      completes: index === count - 1 ? completes : undefined,
    };
    if (wait + index > 0) await queueEventWork(services, part, wait + index);
    else await sendPart(services, channel, part);
  }
}
