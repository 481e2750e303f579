import * as z from 'zod';
import type { Services } from './platform/ports.ts';

// A message only says where to look. The work itself is in DynamoDB, so a lost or doubled message costs only time.
// Repeats are the exception: they are a second chance, and nothing makes up for a lost one.

const connectionId = z.int();
/** How often the bridge has refused this repeat. */
const refusals = z.int().optional();

/** Work that may take minutes. */
export const syncMessage = z.object({ type: z.enum(['run', 'join', 'fold', 'housekeeping', 'purge']), connectionId });
export type SyncMessage = z.infer<typeof syncMessage>;

/** Work that takes a moment, and so never waits behind a sync. */
export const eventMessage = z.discriminatedUnion('type', [
  z.object({ type: z.literal('webhook'), connectionId, eventId: z.string() }),
  z.object({ type: z.enum(['upkeep', 'announce', 'reload', 'resend']), connectionId }),
  z.object({
    type: z.literal('repeat'),
    connectionId,
    after: z.int().nullable(),
    through: z.int(),
    delay: z.int(),
    refusals,
  }),
  z.object({
    type: z.literal('repeat-part'),
    connectionId,
    records: z.array(z.object({ collection: z.string(), id: z.string() })),
    /** On the last part: the revision that a client then holds. */
    completes: z.int().optional(),
    refusals,
  }),
]);
export type EventMessage = z.infer<typeof eventMessage>;

export function queueSyncWork(services: Services, message: SyncMessage, delaySeconds = 0): Promise<void> {
  return services.queues.send('sync', message, { delaySeconds });
}

export function queueEventWork(services: Services, message: EventMessage, delaySeconds = 0): Promise<void> {
  return services.queues.send('event', message, { delaySeconds });
}
