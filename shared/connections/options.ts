import * as z from 'zod';
import { isFieldName } from '../correlation/match.ts';
import { DAY, SECOND } from '../time.ts';

const fieldName = z.string().trim().max(500).refine(isFieldName, 'must name a field, such as email');

/** The part of `configuration` that means the same for every provider. */
export const optionsSchema = z.object({
  include_inactive: z.boolean().default(false).describe('Keep accounts that cannot sign in, marked active: false.'),
  full_sync_interval: z
    .int()
    .min(60)
    .default(DAY / SECOND)
    .describe('Seconds between full passes, where scheduled syncs are incremental.'),
  guard: z
    .strictObject({
      max_removed_percent: z.number().min(0).max(100).default(20),
      min_removed: z.int().min(0).default(10),
      max_blanked_percent: z.number().min(0).max(100).default(50),
    })
    .prefault({})
    .describe('How much a sync may lose before it is held for approval.'),
  correlate: z
    .strictObject({
      connection_id: z.int().positive(),
      local: fieldName,
      remote: fieldName,
      collection: z.string().optional(),
    })
    .optional()
    .describe('Key the records by the matching user of another connection.'),
});
export type ConnectionOptions = z.infer<typeof optionsSchema>;
