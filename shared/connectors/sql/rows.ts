import * as z from 'zod';
import type { Json } from '../../json.ts';
import type { SkippedRecord, SourceRecord } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import type { Database } from './database.ts';
import type { Row } from './dialect.ts';
import { describeKey, type TablePlan } from './plan.ts';
import { type RowFilter, selectBadKey, selectRows } from './statements.ts';
import { decodeValue, isNumeric } from './values.ts';

const compositeId = z.array(z.union([z.string(), z.number(), z.boolean()]).transform(String));

export interface Batch {
  records: SourceRecord[];
  skipped: SkippedRecord[];
  warnings: string[];
  /** Where the next batch starts. Absent after the last one. */
  after?: string[];
  /** Roughly how much text the rows held. */
  characters: number;
}

function emptyKey(plan: TablePlan): SourceError {
  const remedy = 'Set a "key" that every row has, or leave those rows out with a view.';
  return new SourceError('configuration', `${describeKey(plan)} is missing (NULL) in some rows. ${remedy}`);
}

function duplicateKey(plan: TablePlan): SourceError {
  const remedy = 'Set a "key" that is unique, with several columns if need be.';
  return new SourceError('configuration', `${describeKey(plan)} has duplicate values. ${remedy}`);
}

function keyOf(plan: TablePlan, row: Row): Json[] {
  const key = plan.key.map((column, at) => decodeValue(column, row[at]));
  if (key.includes(null)) throw emptyKey(plan);
  return key;
}

function idOf(key: Json[]): string {
  return key.length === 1 ? String(key[0]) : JSON.stringify(key);
}

function parseId(plan: TablePlan, id: string): string[] | undefined {
  if (plan.key.length === 1) return [id];
  try {
    return compositeId.length(plan.key.length).parse(JSON.parse(id));
  } catch {
    return undefined;
  }
}

function decodeRow(plan: TablePlan, row: Row, inexactColumns: Set<string>): SourceRecord['data'] {
  const entries: [string, Json][] = [];
  for (const [at, column] of plan.published.entries()) {
    const value = decodeValue(column, row[plan.key.length + at]);
    if (typeof value === 'string' && isNumeric(column)) inexactColumns.add(column.name);
    if (value !== null) entries.push([column.name, value]);
  }
  return Object.fromEntries(entries);
}

export async function readBatch(database: Database, plan: TablePlan, filter: RowFilter): Promise<Batch> {
  const rows = await database.query(selectRows(database.dialect, plan, filter));
  const batch: Batch = { records: [], skipped: [], warnings: [], characters: 0 };
  const inexactColumns = new Set<string>();
  const { collection } = plan;
  for (const row of rows) {
    const id = idOf(keyOf(plan, row));
    for (const text of row) batch.characters += text?.length ?? 0;
    try {
      batch.records.push({ collection, id, data: decodeRow(plan, row, inexactColumns) });
    } catch {
      batch.skipped.push({ collection, id, reason: 'A JSON column is not valid JSON, or is nested too deeply.' });
    }
  }
  batch.warnings = [...inexactColumns].map(
    (name) =>
      `Column "${name}" of table "${plan.name}" holds numbers that JSON cannot carry exactly. Those are text, ` +
      'which Rego sorts above every number: check is_number() before comparing.',
  );
  const last = rows[filter.limit - 1];
  if (last) batch.after = keyOf(plan, last).map(String);
  return batch;
}

/** Paging by a key that is NULL or repeated would pass over rows without a sign. */
export async function checkKey(database: Database, plan: TablePlan): Promise<void> {
  if (plan.keyIsEnforced) return;
  const [bad] = await database.query(selectBadKey(database.dialect, plan));
  if (bad) throw bad[0] === '1' ? emptyKey(plan) : duplicateKey(plan);
}

/** With no row to read, only the key itself can be a bad value, and not something that a view computes. */
async function fitsKeyType(database: Database, plan: TablePlan, key: string[]): Promise<boolean> {
  try {
    await database.query(selectRows(database.dialect, plan, { key, limit: 0 }));
    return true;
  } catch (error) {
    if (error instanceof SourceError && database.dialect.isBadValue(error.cause)) return false;
    throw error;
  }
}

export async function readRow(database: Database, plan: TablePlan, id: string): Promise<SourceRecord | undefined> {
  const key = parseId(plan, id);
  if (!key) return undefined;
  let batch: Batch;
  try {
    batch = await readBatch(database, plan, { key, limit: 2 });
  } catch (error) {
    const isBadValue = error instanceof SourceError && database.dialect.isBadValue(error.cause);
    if (isBadValue && !(await fitsKeyType(database, plan, key))) return undefined;
    throw error;
  }
  if (batch.after) throw duplicateKey(plan);
  // The database compares loosely: it may ignore case and trailing spaces, or read "7up" as 7.
  const skipped = batch.skipped.find((record) => record.id === id);
  if (skipped) throw new SourceError('malformed', `A row of table "${plan.name}" is unusable. ${skipped.reason}`);
  return batch.records.find((record) => record.id === id);
}
