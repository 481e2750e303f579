import * as z from 'zod';
import { parseWebhookJson } from '../kit/webhook-json.ts';
import { SourceError } from '../source-error.ts';
import type { Hint, WebhookFormat } from '../webhook-contract.ts';
import { changedRecords, eventSchema, FACTOR_EVENTS } from './events.ts';

const RELEVANT_EVENTS: ReadonlySet<string> = new Set([
  'user.lifecycle.create',
  'user.lifecycle.activate',
  'user.lifecycle.reactivate',
  'user.lifecycle.deactivate',
  'user.lifecycle.suspend',
  'user.lifecycle.unsuspend',
  'user.lifecycle.delete.initiated',
  'user.lifecycle.delete.completed',
  // Okta has neither of these two, but other senders use them.
  'user.lifecycle.update',
  'user.lifecycle.delete',
  'user.account.update_profile',
  'user.account.update_user_type',
  // Setting a first password is what makes a provisioned account active.
  'user.account.update_password',
  'user.account.lock',
  'user.account.unlock',
  'user.account.unlock_by_admin',
  'group.user_membership.add',
  'group.user_membership.remove',
  'group.lifecycle.create',
  'group.lifecycle.delete',
  'group.profile.update',
  'system.import.group.create',
  'system.import.group.update',
  'system.import.group.delete',
  ...FACTOR_EVENTS,
]);

const deliverySchema = z.object({ data: z.object({ events: z.array(z.unknown()) }) });

function eventsIn(body: string): unknown[] {
  const { data: delivery } = deliverySchema.safeParse(parseWebhookJson(body));
  if (delivery) return delivery.data.events;
  throw new SourceError('malformed', 'The body is not an Okta event hook delivery: it has no list at data.events.');
}

function toHint(candidate: unknown): Hint {
  const { data: event } = eventSchema.safeParse(candidate);
  // Okta never resends a refused delivery, so one unreadable event must not cost the others.
  if (!event) return { type: 'unreadable', records: [] };
  const records = RELEVANT_EVENTS.has(event.eventType) ? changedRecords(event) : [];
  return { type: event.eventType, sourceEventId: event.uuid, records };
}

export const oktaWebhook: WebhookFormat = {
  provider: 'okta',
  verify({ headers }) {
    const verification = headers['x-okta-verification-challenge'];
    return verification ? { contentType: 'application/json', body: JSON.stringify({ verification }) } : undefined;
  },
  parse: ({ body }) => ({ hints: eventsIn(body).map(toHint) }),
};
