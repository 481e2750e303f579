import { type ListPage, type PageQuery, pageOf } from '../api/paging.ts';
import { notFound } from '../api/problem.ts';
import type { Hint } from '../connectors/webhook-contract.ts';
import { idStartAt, isTimeOrderedId } from '../ids.ts';
import { queueEventWork } from '../messages.ts';
import { updateItem } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';
import { DAY, MINUTE } from '../time.ts';

export const EVENT_STATUSES = ['queued', 'processed', 'ignored', 'failed'] as const;

const EVENT_LIFETIME = 14 * DAY;
/** An event that is this overdue has lost its message. */
const OVERDUE = MINUTE;
/** Longer than an intake call can take, so no event with an earlier id is still to be stored. */
const SETTLED_AFTER = 2 * MINUTE;
const SWEEP_SIZE = 2000;

/** It holds the hint, never the body: a sender may put attribute values there. */
export interface WebhookEvent extends Hint {
  id: string;
  receivedAt: number;
  status: (typeof EVENT_STATUSES)[number];
  attempts: number;
  /** When a queued event should next be tried. */
  dueAt: number;
  revision?: number;
  error?: string;
}

function eventKey(connectionId: number, eventId: string): Key {
  return { partition: `event#${connectionId}`, sort: eventId };
}

/** Holds the id below which no event is still queued. */
function sweepKey(connectionId: number): Key {
  return { partition: `pending#${connectionId}`, sort: 'swept' };
}

export async function saveEvent(services: Services, connectionId: number, event: WebhookEvent): Promise<void> {
  await services.table.put(eventKey(connectionId, event.id), event, { expiresAt: event.receivedAt + EVENT_LIFETIME });
}

export async function readEvent(
  services: Services,
  connectionId: number,
  eventId: string,
): Promise<WebhookEvent | undefined> {
  return (await services.table.get<WebhookEvent>(eventKey(connectionId, eventId)))?.value;
}

export function queueEvent(services: Services, connectionId: number, eventId: string, delaySeconds = 0): Promise<void> {
  return queueEventWork(services, { type: 'webhook', connectionId, eventId }, delaySeconds);
}

/** Newest first. */
export async function listEvents(
  services: Services,
  connectionId: number,
  { limit, cursor }: PageQuery,
): Promise<ListPage<WebhookEvent>> {
  const items = await services.table.query<WebhookEvent>(`event#${connectionId}`, {
    before: cursor,
    descending: true,
    limit: limit + 1,
  });
  return pageOf(
    items.map((item) => item.value),
    limit,
    (event) => event.id,
  );
}

export async function replayEvent(
  services: Services,
  connectionId: number,
  eventId: string | undefined,
): Promise<WebhookEvent> {
  const stored = isTimeOrderedId(eventId) ? await readEvent(services, connectionId, eventId) : undefined;
  if (!stored) throw notFound('That event');
  const event: WebhookEvent = {
    ...stored,
    status: 'queued',
    attempts: 0,
    dueAt: services.clock.now(),
    error: undefined,
  };
  const start = idStartAt(event.receivedAt);
  const rewindSweep = (): Promise<unknown> =>
    updateItem<string>(services, sweepKey(connectionId), (swept = '') => (swept < start ? swept : start));
  // Before, in case this call is cut off; and after, in case a sweep passed the event in between.
  await rewindSweep();
  await saveEvent(services, connectionId, event);
  await rewindSweep();
  await queueEvent(services, connectionId, event.id);
  return event;
}

/** Queues again the events whose message was lost. It reads only from the oldest one that may still be queued. */
export async function reviveEvents(services: Services, connectionId: number): Promise<void> {
  const now = services.clock.now();
  await updateItem<string>(services, sweepKey(connectionId), async (swept) => {
    const range = { after: swept || undefined, before: idStartAt(now - OVERDUE), limit: SWEEP_SIZE };
    const events = (await services.table.query<WebhookEvent>(`event#${connectionId}`, range)).map((item) => item.value);
    for (const { id, status, dueAt } of events) {
      if (status === 'queued' && dueAt < now - OVERDUE) await queueEvent(services, connectionId, id);
    }
    const open = events.findIndex((event) => event.status === 'queued' || event.receivedAt > now - SETTLED_AFTER);
    return (open < 0 ? events : events.slice(0, open)).at(-1)?.id;
  });
}
