import { ChangeWriter } from '../ledger/commit.ts';
import { type Entry, isRemoval, type Line, removalLine } from '../ledger/entry.ts';
import type { Lines } from '../ledger/layer.ts';
import { type RecordSet, rangesFor } from '../ledger/record-set.ts';
import type { Blobs } from '../platform/ports.ts';
import type { GroupChange, Outcome } from './outcome.ts';

/** One id's stored and observed lines. */
export interface Pair {
  id: string;
  before?: Line;
  observed?: Line;
}

/** What an id should hold afterwards: a new entry, nothing (undefined), or what it holds now. */
export type Verdict = { line: Line; entry: Entry } | undefined | 'unchanged';

/** Every id of both sets, a slice at a time, so that neither is ever whole in memory. */
export async function* allPairs(stored: RecordSet, observed: RecordSet): AsyncGenerator<Pair[]> {
  for (const range of rangesFor(Math.max(stored.size, observed.size))) {
    const [storedLines, observedLines] = await Promise.all([stored.slice(range), observed.slice(range)]);
    const pairs: Pair[] = [];
    for (const [id, before] of storedLines) {
      if (isRemoval(before)) continue;
      pairs.push({ id, before, observed: observedLines.get(id) });
      observedLines.delete(id);
    }
    for (const [id, line] of observedLines) pairs.push({ id, observed: line });
    yield pairs;
  }
}

export async function* somePairs(stored: RecordSet, observed: Lines, moreIds: string[]): AsyncGenerator<Pair[]> {
  const ids = [...new Set([...observed.keys(), ...moreIds])];
  yield Promise.all(ids.map(async (id) => ({ id, before: await stored.get(id), observed: observed.get(id) })));
}

export interface Comparison {
  blobs: Blobs;
  connectionId: number;
  collection: string;
  pairs: AsyncIterable<Pair[]>;
  decide(pair: Pair): Verdict;
  groups?: GroupChange;
}

/** Writes the lines that differ, and counts them in the outcome. */
export async function compare(outcome: Outcome, comparison: Comparison): Promise<void> {
  const { collection, decide, groups } = comparison;
  const writer = new ChangeWriter(comparison.blobs, comparison.connectionId);
  for await (const pairs of comparison.pairs) {
    const changed: Lines = new Map();
    for (const pair of pairs) {
      const after = decide(pair);
      if (after === 'unchanged' || after?.line === pair.before) continue;
      changed.set(pair.id, after?.line ?? removalLine(pair.id));
      outcome.count(collection, { ...pair, after }, groups);
    }
    await writer.add(changed);
  }
  const levels = await writer.finish();
  if (levels.length > 0) outcome.levels[collection] = levels;
}
