import { parseWebhookJson } from '../kit/webhook-json.ts';
import type { WebhookFormat } from '../webhook-contract.ts';
import { readJsonEvents } from './json-events.ts';
import { ACKNOWLEDGEMENT, readOutboundMessage } from './outbound-message.ts';

export const salesforceWebhook: WebhookFormat = {
  provider: 'salesforce',
  // An Outbound Message can carry no header.
  acceptsSecretInQuery: true,
  async parse({ body }) {
    const text = body.trimStart();
    if (text.startsWith('<')) return { hints: await readOutboundMessage(text), reply: ACKNOWLEDGEMENT };
    return { hints: readJsonEvents(parseWebhookJson(text)) };
  },
};
