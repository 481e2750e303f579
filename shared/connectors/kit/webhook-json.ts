import type { Json } from '../../json.ts';
import { SourceError } from '../source-error.ts';

/** A webhook's body as JSON. The error does not quote it. */
export function parseWebhookJson(body: string): Json {
  try {
    return JSON.parse(body.trimStart());
  } catch (cause) {
    throw new SourceError('malformed', 'The body is not valid JSON.', { cause });
  }
}
