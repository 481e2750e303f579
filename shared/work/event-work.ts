import { findConnection } from '../connections/store.ts';
import { needsFolding } from '../ledger/fold.ts';
import { readState } from '../ledger/state.ts';
import { type EventMessage, queueSyncWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { announce, announceAndProbe } from '../publishing/announce.ts';
import { reload, resendFailed } from '../publishing/mend.ts';
import { repeatPart } from '../publishing/repeat-parts.ts';
import { repeat } from '../publishing/repeats.ts';
import { reviveEvents } from '../webhooks/events.ts';
import { processEvent } from '../webhooks/process-event.ts';

/** Each minute, for each connection: makes up for whatever message or announcement was lost. */
async function upkeep(services: Services, connectionId: number): Promise<void> {
  const connection = await findConnection(services, connectionId);
  if (!connection) return;
  await announceAndProbe(services, connectionId);
  if (connection.webhookSecret) await reviveEvents(services, connectionId);
  if (connection.configuration.correlate) await queueSyncWork(services, { type: 'join', connectionId });
  if (needsFolding(await readState(services, connectionId)))
    await queueSyncWork(services, { type: 'fold', connectionId });
}

export async function doEventWork(services: Services, message: EventMessage): Promise<void> {
  switch (message.type) {
    case 'webhook':
      return processEvent(services, message.connectionId, message.eventId);
    case 'upkeep':
      return upkeep(services, message.connectionId);
    case 'announce':
      return void (await announce(services, message.connectionId));
    case 'reload':
      return reload(services, message.connectionId);
    case 'resend':
      return resendFailed(services, message.connectionId);
    case 'repeat':
      return repeat(services, message);
    case 'repeat-part':
      return repeatPart(services, message);
  }
}
