import type { RecordRef } from './contract.ts';

interface WebhookRequest {
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  body: string;
}

export interface WebhookReply {
  contentType: string;
  body: string;
}

/** An event is only a hint: its records are read again from the source. */
export interface Hint {
  /** The provider's name for the event. */
  type: string;
  /** The provider's id of the event, kept for tracing only. */
  sourceEventId?: string;
  /** Empty, with no `sync`, means that the event is recorded as ignored. */
  records: RecordRef[];
  /** For an event that cannot name its records. */
  sync?: 'full' | 'incremental';
}

interface ParsedWebhook {
  hints: Hint[];
  reply?: WebhookReply;
}

/** How a provider's webhooks read. It is bundled into the intake function, so it imports little. */
export interface WebhookFormat {
  provider: string;
  /** For a sender that can set no header. */
  acceptsSecretInQuery?: boolean;
  /** Answers the provider's one-time GET, or gives undefined if the request is not one. */
  verify?(request: WebhookRequest): WebhookReply | undefined;
  /** Throws a `SourceError` of kind `malformed` for a body that it cannot read. `reply` defaults to JSON. */
  parse(request: WebhookRequest): ParsedWebhook | Promise<ParsedWebhook>;
}
