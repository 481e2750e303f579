import * as z from 'zod';
import { fingerprint, type Json } from '../../json.ts';
import { timestamp } from '../../time.ts';
import type { Page } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import type { Database } from './database.ts';
import type { TablePlan } from './plan.ts';
import { checkKey, readBatch } from './rows.ts';
import { selectNewestStamp } from './statements.ts';
import { decodeValue } from './values.ts';

/** A table's first page is small. Later ones are sized by the width of its rows, which bounds memory. */
const FIRST_PAGE_ROWS = 250;
const MAX_PAGE_ROWS = 5000;
const PAGE_CHARACTERS = 4_000_000;

/** `stamps` has each table's newest stamp from before the read, in the order of the tables. */
const watermarkSchema = z.object({ layout: z.string(), stamps: z.array(z.string().nullable()) });
const cursorSchema = watermarkSchema.extend({ table: z.int().min(0), after: z.array(z.string()).nullable() });
type Cursor = z.infer<typeof cursorSchema>;

export interface ListingOptions {
  cursor?: Json;
  /** Lists only what is stamped after the watermark, less the overlap. */
  changes?: { watermark: Json; overlapMs: number };
}

/** What cursors and watermarks rest on. A new column is in it, since adding one moves no stamp. */
function layoutOf(plans: TablePlan[]): string {
  return fingerprint(
    plans.map(({ name, key, published, updated }) => [
      name,
      [key, published].map((columns) => columns.map((column) => [column.name, column.nativeType])),
      updated?.name,
    ]),
  );
}

function restore<Saved extends { layout: string }>(schema: z.ZodType<Saved>, saved: Json, layout: string): Saved {
  const { data } = schema.safeParse(saved);
  if (data?.layout === layout) return data;
  throw new SourceError('resync', 'The tables or their columns have changed, so they are read again in full.');
}

async function readStamps(database: Database, plans: TablePlan[]): Promise<Cursor['stamps']> {
  const stamps: Cursor['stamps'] = [];
  for (const plan of plans) {
    const { updated } = plan;
    const rows = updated ? await database.query(selectNewestStamp(database.dialect, plan, updated)) : [];
    const stamp = updated && decodeValue(updated, rows[0]?.[0]);
    stamps.push(typeof stamp === 'string' ? stamp : null);
  }
  return stamps;
}

/** Dropping the microseconds only moves the start earlier. */
function startOfChanges(plan: TablePlan, stamp: string | null | undefined, overlapMs: number): string | undefined {
  const start = Date.parse(stamp ?? '') - overlapMs;
  if (!(start > 0)) return undefined;
  return plan.updated?.kind === 'date' ? timestamp(start).slice(0, 10) : timestamp(start);
}

/** Reads the tables one after another, each in key order. */
export async function* listRows(database: Database, plans: TablePlan[], options: ListingOptions): AsyncIterable<Page> {
  const { cursor, changes } = options;
  const layout = layoutOf(plans);
  const previous = changes && restore(watermarkSchema, changes.watermark, layout);
  const start: Cursor = cursor
    ? restore(cursorSchema, cursor, layout)
    : { layout, stamps: await readStamps(database, plans), table: 0, after: null };

  for (const [table, plan] of plans.entries()) {
    if (table < start.table) continue;
    await checkKey(database, plan);
    const since = changes && startOfChanges(plan, previous?.stamps[table], changes.overlapMs);
    const warned = new Set<string>();
    let after = (table === start.table && start.after) || undefined;
    let limit = FIRST_PAGE_ROWS;
    do {
      const batch = await readBatch(database, plan, { after, since, limit });
      after = batch.after;
      const warnings = [...plan.warnings, ...batch.warnings].filter((warning) => !warned.has(warning));
      for (const warning of warnings) warned.add(warning);
      const next = after ? { table, after } : { table: table + 1, after: null };
      yield { records: batch.records, skipped: batch.skipped, warnings, cursor: { ...start, ...next } };
      limit = Math.min(MAX_PAGE_ROWS, Math.ceil((limit * PAGE_CHARACTERS) / (batch.characters + 1)));
    } while (after);
  }
  if (plans.some((plan) => plan.updated)) yield { watermark: { layout, stamps: start.stamps } };
}
