import { oktaWebhook } from './okta/webhook.ts';
import { salesforceWebhook } from './salesforce/webhook.ts';
import { servicenowWebhook } from './servicenow/webhook.ts';
import type { WebhookFormat } from './webhook-contract.ts';

// Apart from the connector registry, so that webhook intake bundles no driver.
const formats: WebhookFormat[] = [oktaWebhook, salesforceWebhook, servicenowWebhook];

export function findWebhookFormat(provider: string): WebhookFormat | undefined {
  return formats.find((format) => format.provider === provider);
}
