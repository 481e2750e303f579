import * as z from 'zod';
import { pageQuery, pageReply } from '../../shared/api/paging.ts';
import { CONNECTION_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { timestamp } from '../../shared/time.ts';
import { EVENT_STATUSES, listEvents, replayEvent, type WebhookEvent } from '../../shared/webhooks/events.ts';

const tag = 'Webhooks';

const eventSchema = z.object({
  event_id: z.string(),
  source_event_id: z.string().nullable(),
  event_type: z.string(),
  records: z.array(z.object({ collection: z.string(), id: z.string() })),
  received_at: z.iso.datetime(),
  status: z.enum(EVENT_STATUSES),
  attempts: z.int(),
  revision: z.int().nullable(),
  error: z.string().nullable(),
});

function viewEvent(event: WebhookEvent): z.infer<typeof eventSchema> {
  return {
    event_id: event.id,
    source_event_id: event.sourceEventId ?? null,
    event_type: event.type,
    records: event.records,
    received_at: timestamp(event.receivedAt),
    status: event.status,
    attempts: event.attempts,
    revision: event.revision ?? null,
    error: event.error ?? null,
  };
}

export const webhookEventRoutes: Route[] = [
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/webhook-events`,
    access: 'read',
    tag,
    summary: 'List the events of the last 14 days, newest first',
    query: pageQuery,
    replies: { 200: z.array(eventSchema) },
    async handle(context) {
      const { id } = await context.connection();
      return pageReply(context, await listEvents(context.services, id, context.query), viewEvent);
    },
  }),
  defineRoute({
    method: 'POST',
    path: `${CONNECTION_ROOT}/webhook-events/{event_id}/replay`,
    access: 'write',
    tag,
    summary: "Read an event's records from the source again",
    audit: 'webhook.replay',
    replies: { 202: eventSchema },
    async handle({ services, connection, request, note }) {
      const event = await replayEvent(services, (await connection()).id, request.params.event_id);
      note({ details: { event_id: event.id } });
      return json(viewEvent(event), 202);
    },
  }),
];
