import { oktaWebhook } from './okta/webhook.ts';
import type { WebhookFormat } from './webhook-contract.ts';

// Apart from the connector registry, so that webhook intake bundles no driver.
const formats: WebhookFormat[] = [oktaWebhook];

export function findWebhookFormat(provider: string): WebhookFormat | undefined {
  return formats.find((format) => format.provider === provider);
}
