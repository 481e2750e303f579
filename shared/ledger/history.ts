import type { ListPage } from '../api/paging.ts';
import type { RecordRef } from '../connectors/contract.ts';
import { canonicalJson, isJsonObject, type Json, type JsonObject } from '../json.ts';
import type { Services } from '../platform/ports.ts';
import { timestamp } from '../time.ts';
import { type Cause, type Revision, walkBack } from './revision.ts';
import { advance, readStateAt, type State } from './state.ts';

/** A page ends early past these, and names the next one. Each candidate in a large directory costs a scan. */
const MAX_REVISIONS = 5000;
const MAX_CANDIDATES = 25;
/** Longer lists are shown as what came and went. */
const MAX_LIST_SHOWN = 1000;

interface Change {
  path: string;
  from: Json;
  to: Json;
  added?: Json[];
  removed?: Json[];
}

export interface HistoryEntry {
  revision: number;
  at: string;
  cause: Cause;
  action: 'added' | 'changed' | 'removed';
  changes: Change[];
}

function differences(path: string, from: Json | undefined, to: Json | undefined): Change[] {
  if (canonicalJson(from) === canonicalJson(to)) return [];
  if ([from, to].every((side) => side === undefined || isJsonObject(side))) {
    const [before = {}, after = {}] = [from, to] as (JsonObject | undefined)[];
    const own = (object: JsonObject, key: string): Json | undefined =>
      Object.hasOwn(object, key) ? object[key] : undefined;
    const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])].sort();
    return keys.flatMap((key) => differences(path ? `${path}.${key}` : key, own(before, key), own(after, key)));
  }
  const [before = new Set<Json>(), after = new Set<Json>()] = [from, to].map(
    (side) => new Set(Array.isArray(side) ? side : []),
  );
  if (Math.max(before.size, after.size) <= MAX_LIST_SHOWN) return [{ path, from: from ?? null, to: to ?? null }];
  const some = (values: Set<Json>): Json[] => [...values].slice(0, MAX_LIST_SHOWN);
  const [added, removed] = [some(after.difference(before)), some(before.difference(after))];
  return [{ path, from: `${before.size} values`, to: `${after.size} values`, added, removed }];
}

export interface HistoryQuery {
  connectionId: number;
  ref: RecordRef;
  limit: number;
  /** The newest revision to look at. */
  through?: number;
  /** The record as a state publishes it. */
  recordIn(state: State): Promise<JsonObject | undefined>;
}

/** A record's changes, newest first. It finds the revisions that may have touched it, then replays them. */
export async function readHistory(services: Services, query: HistoryQuery): Promise<ListPage<HistoryEntry>> {
  const { connectionId, ref } = query;
  const mayTouch = ({ touched }: Revision): boolean =>
    !touched || touched.some(({ collection, id }) => collection === ref.collection && id === ref.id);
  const window: Revision[] = [];
  let candidates = 0;
  let nextCursor: string | undefined;
  for await (const revision of walkBack(services, connectionId, query.through)) {
    if (mayTouch(revision)) candidates++;
    if (candidates > Math.min(query.limit, MAX_CANDIDATES) || window.length === MAX_REVISIONS) {
      nextCursor = String(revision.number);
      break;
    }
    window.push(revision);
  }
  window.reverse();

  let state: State | undefined;
  // What a revision changed is not known once the one before it has expired.
  for (const { number } of window.filter(mayTouch)) state ??= await readStateAt(services, connectionId, number - 1);
  let before = state && (await query.recordIn(state));
  const items: HistoryEntry[] = [];
  for (const { number, at, cause } of window.filter(mayTouch)) {
    const reached: number = state?.revision ?? Infinity;
    if (!state || number <= reached) continue;
    state = advance(
      state,
      window.filter((revision) => revision.number > reached && revision.number <= number),
    );
    const after = await query.recordIn(state);
    const changes = differences('', before, after);
    const action = before && after ? 'changed' : after ? 'added' : 'removed';
    if (changes.length > 0) items.unshift({ revision: number, at: timestamp(at), cause, action, changes });
    before = after;
  }
  return { items, nextCursor };
}
