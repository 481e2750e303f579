import type { Json } from '../../json.ts';
import type { Page, RecordRef, SkippedRecord, SourceRecord } from '../contract.ts';

/** What a run's pages add up to. */
export interface Listing {
  pages: Page[];
  /** Where a record came twice, the later one. */
  records: SourceRecord[];
  /** Sorted ids by collection. */
  ids: Record<string, string[]>;
  /** Each group's sorted direct members, from whole lists only. */
  members: Record<string, string[]>;
  deleted: RecordRef[];
  skipped: SkippedRecord[];
  warnings: string[];
  watermark?: Json;
}

/** Reads `readAll` or `readChanges` to its end. */
export async function collect(pages: AsyncIterable<Page> | Page[]): Promise<Listing> {
  const all = await Array.fromAsync(pages);
  const listed = all.flatMap((page) => page.records ?? []);
  const records = [...new Map(listed.map((record) => [keyOf(record), record])).values()];
  const wholeLists = all.flatMap((page) => page.memberLists ?? []).filter((list) => 'members' in list);
  return {
    pages: all,
    records,
    ids: sortedLists(records.map(({ collection, id }) => [collection, [id]])),
    members: sortedLists(wholeLists.map(({ group, members }) => [group, members])),
    deleted: all.flatMap((page) => page.deleted ?? []),
    skipped: all.flatMap((page) => page.skipped ?? []),
    warnings: all.flatMap((page) => page.warnings ?? []),
    watermark: all.findLast((page) => page.watermark !== undefined)?.watermark,
  };
}

export function keyOf({ collection, id }: { collection: string; id?: string }): string {
  return JSON.stringify([collection, id]);
}

function sortedLists(parts: [string, string[]][]): Record<string, string[]> {
  const byName = Map.groupBy(parts, ([name]) => name);
  return Object.fromEntries(
    [...byName].map(([name, lists]) => [name, [...new Set(lists.flatMap(([, list]) => list))].sort()]),
  );
}
