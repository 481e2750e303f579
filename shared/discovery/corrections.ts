import * as z from 'zod';
import { notFound } from '../api/problem.ts';
import type { Connection } from '../connections/connection.ts';
import { SENSITIVITIES } from '../mapping/contract.ts';
import type { Services } from '../platform/ports.ts';
import { type Correction, type Entry, entryOf, rowsOf, TAG_PATTERN, withFields } from './catalogue.ts';
import { changeCatalogue } from './catalogue-store.ts';
import { EMBEDDING_JOB, queueJob } from './jobs.ts';

export const correctionInput = z
  .object({
    friendly_name: z.string().trim().min(1).max(120).optional(),
    semantic_tags: z.array(z.string().regex(TAG_PATTERN, 'must be a word in lower case')).max(20).optional(),
    sensitivity: z.enum(SENSITIVITIES).optional(),
  })
  .refine((input) => Object.keys(input).length > 0, 'Send friendly_name, semantic_tags or sensitivity.');

/** Holds only what was sent, so that the other labels still follow the patterns and the model. */
export function correctionOf(input: z.infer<typeof correctionInput>): Correction {
  return {
    ...(input.friendly_name && { friendlyName: input.friendly_name }),
    ...(input.semantic_tags && { tags: [...new Set(input.semantic_tags)].sort() }),
    ...(input.sensitivity && { sensitivity: input.sensitivity }),
  };
}

/** Replaces a field's manual correction, or with none removes it. Returns the entry as it then is. */
export async function correctField(
  services: Services,
  { id, tenant }: Connection,
  target: { table: string; column: string },
  correction: Correction | undefined,
): Promise<Entry> {
  const { state, catalogue } = await changeCatalogue(services, id, (current) =>
    withFields(current, target.table, (field) => (field.name === target.column ? { ...field, correction } : field)),
  );
  const row = rowsOf(catalogue).find(({ table, field }) => table.name === target.table && field.name === target.column);
  if (!row) throw notFound(`The catalogue entry for ${target.table}.${target.column}`);
  if (state.vectors) await queueJob(services, { tenant, connectionId: id, id: EMBEDDING_JOB });
  return entryOf(id, row, state.fallbackTables);
}
