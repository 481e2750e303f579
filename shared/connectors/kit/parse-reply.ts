import type * as z from 'zod';
import { SourceError } from '../source-error.ts';

/** Checks the shape of a reply. `what` names it for the user: "Okta's list of users". */
export function parseReply<Schema extends z.ZodType>(schema: Schema, body: unknown, what: string): z.output<Schema> {
  const result = schema.safeParse(body);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const where = issue?.path.length ? ` at ${issue.path.join('.')}` : '';
  throw new SourceError(
    'malformed',
    `Unexpected shape in ${what}${where}: ${issue?.message}. Check that the connection points at the right API.`,
  );
}

/** Checks a stored cursor or watermark. One that no longer fits starts the run again as a full one. */
export function parseCursor<Schema extends z.ZodType>(schema: Schema, cursor: unknown): z.output<Schema> {
  const result = schema.safeParse(cursor);
  if (result.success) return result.data;
  throw new SourceError('resync', 'The saved position in the source is no longer valid. A full sync replaces it.');
}
