import type { Connection } from '../connections/connection.ts';
import { findConnection } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { Services } from '../platform/ports.ts';
import { withSource } from '../sources/open-source.ts';
import { propagate } from '../sync/propagate.ts';
import { refreshRecords } from '../sync/refresh.ts';
import { requestRun } from '../sync/runs.ts';
import { SECOND } from '../time.ts';
import { queueEvent, readEvent, saveEvent, type WebhookEvent } from './events.ts';

/** The waits between attempts. A fault that waiting does not cure gets only the first two. */
const RETRY_SECONDS = [1, 3, 10, 30, 120, 600];
const LASTING_FAULT_RETRIES = 2;
/** An event that is this late may have outlasted a worker already. */
const LATE = 30 * SECOND;

/** Gives the revision that it committed, if any. */
async function apply(services: Services, connection: Connection, event: WebhookEvent): Promise<number | undefined> {
  if (event.sync) await requestRun(services, connection, event.sync, 'webhook');
  const refs = event.records.filter((ref) => connection.collections.includes(ref.collection));
  if (refs.length === 0) return undefined;
  return withSource(services, connection, { purpose: 'webhook' }, async (opened) => {
    const { revision, unusable } = await refreshRecords(services, connection.id, opened, refs, {
      type: 'event',
      id: event.id,
    });
    await propagate(services, connection, opened, [revision]);
    if (unusable) throw unusable;
    return revision.number;
  });
}

async function giveUp(services: Services, connectionId: number, event: WebhookEvent, error: string): Promise<void> {
  await services.queues.send('eventDeadLetters', { type: 'webhook', connectionId, eventId: event.id });
  await saveEvent(services, connectionId, { ...event, status: 'failed', error });
}

async function retryOrGiveUp(
  services: Services,
  connectionId: number,
  event: WebhookEvent,
  cause: unknown,
): Promise<void> {
  const fault = cause instanceof SourceError ? cause : undefined;
  const error = fault?.message ?? "Pipwell failed. The event worker's log has the cause.";
  services.log.warn('The event failed', {
    connection_id: connectionId,
    event_id: event.id,
    attempts: event.attempts,
    error: cause,
  });
  const wait = RETRY_SECONDS.slice(0, fault && !fault.isPassing ? LASTING_FAULT_RETRIES : undefined)[
    event.attempts - 1
  ];
  if (wait === undefined) return giveUp(services, connectionId, event, error);
  const now = services.clock.now();
  const dueAt = Math.max(now + wait * SECOND, fault?.retryAt ?? 0);
  await saveEvent(services, connectionId, { ...event, dueAt, error });
  await queueEvent(services, connectionId, event.id, (dueAt - now) / SECOND);
}

/** Each event has its own message and its own attempts, so one that keeps failing holds up no other. */
export async function processEvent(services: Services, connectionId: number, eventId: string): Promise<void> {
  const [connection, stored] = await Promise.all([
    findConnection(services, connectionId),
    readEvent(services, connectionId, eventId),
  ]);
  // A failed one comes here when its message is moved back from the dead-letter queue.
  if (!connection || (stored?.status !== 'queued' && stored?.status !== 'failed')) return;
  if (stored.records.length === 0 && !stored.sync)
    return saveEvent(services, connectionId, { ...stored, status: 'ignored' });
  if (connection.status === 'disabled') {
    return saveEvent(services, connectionId, { ...stored, status: 'ignored', error: 'The connection is disabled.' });
  }
  const now = services.clock.now();
  const isLate = stored.status === 'queued' && now > stored.dueAt + LATE;
  if (isLate && stored.attempts > RETRY_SECONDS.length) {
    return giveUp(
      services,
      connectionId,
      stored,
      'Every worker ran out of time or memory. The source may be too slow.',
    );
  }
  const event = { ...stored, attempts: stored.attempts + 1 };
  // A worker that dies cannot count its attempt afterwards.
  if (isLate) await saveEvent(services, connectionId, { ...event, dueAt: now });
  try {
    const revision = await apply(services, connection, event);
    await saveEvent(services, connectionId, { ...event, status: 'processed', revision, error: undefined });
  } catch (error) {
    await retryOrGiveUp(services, connectionId, event, error);
  }
}
