import * as z from 'zod';
import type { Json } from '../../json.ts';
import type { Page } from '../contract.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { changedSince, watermarkAt } from '../kit/watermark.ts';
import { SourceError } from '../source-error.ts';
import type { Context } from './api.ts';
import { chosenObjects } from './configuration.ts';
import { type Deletions, readDeletions } from './deletions.ts';
import { readChangedLogins } from './frozen-users.ts';
import { listRows, positionSchema, startPosition } from './listing.ts';
import { recordMaker } from './records.ts';
import { readRows } from './rows.ts';
import { type Selection, selectFields } from './selection.ts';

const watermarkSchema = z.object({
  at: z.string(),
  /** By object, how far its delete log was complete. */
  covered: z.record(z.string(), z.number()),
});

const cursorSchema = z.object({
  /** The watermark that this run will leave. */
  watermark: watermarkSchema,
  /** The index of the object being read. */
  object: z.int().min(0),
  position: positionSchema.nullable(),
});

type Watermark = z.output<typeof watermarkSchema>;

export function readAll(context: Context, cursor?: Json): AsyncIterable<Page> {
  return readObjects(context, undefined, cursor);
}

export async function* readChanges(context: Context, watermark: Json, cursor?: Json): AsyncIterable<Page> {
  yield* readObjects(context, parseCursor(watermarkSchema, watermark), cursor);
}

async function* readObjects(context: Context, previous?: Watermark, cursor?: Json): AsyncIterable<Page> {
  const fresh = { watermark: { at: watermarkAt(context.now()), covered: {} }, object: 0, position: null };
  const resumed = parseCursor(cursorSchema, cursor ?? fresh);
  const since = previous ? changedSince(previous.at) : null;
  let { watermark } = resumed;

  for (const [index, chosen] of chosenObjects(context.configuration).entries()) {
    if (index < resumed.object) continue;
    const selection = await selectFields(context, chosen);
    if (since !== null && !selection.stamp) {
      throw new SourceError('resync', `${chosen.name} has no field that says when a row changed.`);
    }
    const toRecord = await recordMaker(context, selection);
    const saved = index === resumed.object ? resumed.position : null;

    if (since !== null && !saved) {
      const { ids, coveredUntil } = await findUnstampedChanges(context, selection, since, previous);
      if (coveredUntil) watermark = { ...watermark, covered: { ...watermark.covered, [chosen.name]: coveredUntil } };
      const records = (await readRows(context, selection, ids)).map(toRecord);
      const found = new Set(records.map(({ id }) => id));
      const deleted = ids.filter((id) => !found.has(id)).map((id) => ({ collection: chosen.collection, id }));
      if (ids.length > 0) yield { records, deleted };
    }

    for await (const { rows, position } of listRows(context, selection, saved ?? startPosition(since))) {
      yield {
        records: rows.map(toRecord),
        warnings: selection.warnings.splice(0),
        cursor: { watermark, object: position ? index : index + 1, position },
        watermark,
      };
    }
  }
  // A run that resumes after its last page must still leave its watermark.
  if (resumed.object >= chosenObjects(context.configuration).length) yield { watermark };
}

/** The rows to read again by id, because a query on their stamp would not find what happened to them. */
async function findUnstampedChanges(
  context: Context,
  selection: Selection,
  since: number,
  previous?: Watermark,
): Promise<Deletions> {
  if (selection.object === 'User') return { ids: await readChangedLogins(context, since) };
  return readDeletions(context, selection, Math.min(since, previous?.covered[selection.object] ?? since));
}
