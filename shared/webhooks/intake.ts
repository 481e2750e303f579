import { createHmac } from 'node:crypto';
import pMap from 'p-map';
import { unauthorized } from '../access/authenticate.ts';
import { sameSecret, withoutBearer } from '../access/secret-text.ts';
import { assertBodySize } from '../api/body.ts';
import { Problem } from '../api/problem.ts';
import { json, type Reply, type Request } from '../api/route.ts';
import type { Connection } from '../connections/connection.ts';
import { findConnection } from '../connections/store.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { Hint, WebhookFormat, WebhookReply } from '../connectors/webhook-contract.ts';
import { findWebhookFormat } from '../connectors/webhook-registry.ts';
import { timeOrderedId } from '../ids.ts';
import { idFault } from '../ledger/record-id.ts';
import { uniqueRefs } from '../ledger/revision.ts';
import { LIMITS } from '../limits.ts';
import type { Services } from '../platform/ports.ts';
import { queueEvent, saveEvent, type WebhookEvent } from './events.ts';

const EVENTS_AT_ONCE = 25;
/** An event that names more records than this is answered with a sync. */
const MAX_RECORDS = 200;
const MAX_LABEL_LENGTH = 200;

export interface Sender {
  connection: Connection;
  format: WebhookFormat;
}

/** The connection that the path names, whether or not the caller knows its secret. */
export async function findAddressee(services: Services, { params }: Request): Promise<Sender | undefined> {
  const id = Number(params.connection_id);
  const connection = Number.isSafeInteger(id) ? await findConnection(services, id) : undefined;
  const format =
    connection && connection.provider === params.provider ? findWebhookFormat(connection.provider) : undefined;
  return connection && format && { connection, format };
}

function provesSecret({ headers, query, body }: Request, format: WebhookFormat, secret: string): boolean {
  const { authorization } = headers;
  const offered = [
    authorization,
    authorization && withoutBearer(authorization),
    format.acceptsSecretInQuery ? query.secret : undefined,
  ];
  const signature = headers['x-signature-256']?.trim().toLowerCase();
  return (
    offered.some((text) => text !== undefined && sameSecret(text, secret)) ||
    (signature !== undefined &&
      sameSecret(signature, `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`))
  );
}

/** A connection that does not exist is refused in the same words, so that ids cannot be probed. */
export async function authenticateSender(
  services: Services,
  request: Request,
  sender: Sender | undefined,
): Promise<Sender> {
  const ref = sender?.connection.webhookSecret;
  const stored = ref && (await services.secrets.read<{ secret: string }>(ref));
  if (sender && stored && provesSecret(request, sender.format, stored.secret)) return sender;
  throw unauthorized(
    "The webhook secret is missing or wrong. Send the connection's webhook_secret as the Authorization header.",
  );
}

function toReply({ contentType, body }: WebhookReply): Reply {
  return { status: 200, headers: { 'content-type': contentType }, body };
}

export function answerVerification({ format }: Sender, request: Request): Reply {
  const reply = format.verify?.({ headers: request.headers, body: '' });
  if (!reply)
    throw new Problem(
      400,
      'not_a_verification',
      "A GET here must be the provider's verification call. Send events with POST.",
    );
  return toReply(reply);
}

function toEvent(connection: Connection, hint: Hint, now: number): WebhookEvent {
  const records = uniqueRefs(hint.records).filter(
    ({ collection, id }) => connection.collections.includes(collection) && !idFault(id),
  );
  const isTooMany = records.length > MAX_RECORDS;
  const sync = isTooMany ? 'full' : hint.sync;
  return {
    id: timeOrderedId(now),
    type: hint.type.slice(0, MAX_LABEL_LENGTH),
    sourceEventId: hint.sourceEventId?.slice(0, MAX_LABEL_LENGTH),
    records: isTooMany ? [] : records,
    sync,
    receivedAt: now,
    status: records.length > 0 || sync ? 'queued' : 'ignored',
    attempts: 0,
    dueAt: now,
  };
}

async function parse(format: WebhookFormat, request: Request): Promise<{ hints: Hint[]; reply?: WebhookReply }> {
  try {
    return await format.parse({ headers: request.headers, body: new TextDecoder().decode(request.body) });
  } catch (error) {
    throw error instanceof SourceError ? new Problem(400, 'unparsable_body', error.message) : error;
  }
}

/** Store, queue, answer. The source is not called: senders wait only a few seconds. */
export async function acceptWebhook(
  services: Services,
  { connection, format }: Sender,
  request: Request,
): Promise<Reply> {
  assertBodySize(request.body, LIMITS.webhookBodyBytes);
  const { hints, reply } = await parse(format, request);
  if (hints.length > LIMITS.eventsPerWebhook) {
    throw new Problem(413, 'too_many_events', `A call may carry ${LIMITS.eventsPerWebhook} events.`);
  }
  const events = hints.map((hint) => toEvent(connection, hint, services.clock.now()));
  const accept = async (event: WebhookEvent): Promise<void> => {
    await saveEvent(services, connection.id, event);
    if (event.status !== 'queued') return;
    // The event is safe by now, and upkeep finds it within minutes.
    await queueEvent(services, connection.id, event.id).catch((error) =>
      services.log.warn('The event waits for upkeep', { error }),
    );
  };
  await pMap(events, accept, { concurrency: EVENTS_AT_ONCE });
  const eventIds = events.map((event) => event.id);
  services.log.info('Webhook received', { connection_id: connection.id, event_ids: eventIds });
  return reply ? toReply(reply) : json({ success: true, event_ids: eventIds });
}
