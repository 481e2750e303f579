import { LRUCache } from 'lru-cache';
import { isPublished, notesOf } from './entry.ts';
import { groupGraphOf, sortedUnique } from './group-graph.ts';
import type { RecordSet } from './record-set.ts';
import { recordSet, type State } from './state.ts';

/** By group, the ids of the published users that are directly in it. */
type DirectMembers = Map<string, string[]>;

const CACHED_MEMBERSHIPS = 6_000_000;

/** `onId` gets every id that the set has a line for, also a removal. */
async function directMembers(users: RecordSet, onId?: (id: string) => void): Promise<DirectMembers> {
  const members: DirectMembers = new Map();
  for await (const lines of users.slices()) {
    for (const [id, line] of lines) {
      onId?.(id);
      for (const group of (isPublished(line) && notesOf(line).memberOf) || []) {
        const ids = members.get(group);
        if (ids) ids.push(id);
        else members.set(group, [id]);
      }
    }
  }
  for (const ids of members.values()) ids.sort();
  return members;
}

/** By a layer's prefix. A layer never changes, so after one scan a group costs only what was written above it. */
const membersInLayer = new LRUCache<string, DirectMembers, RecordSet>({
  maxSize: CACHED_MEMBERSHIPS,
  sizeCalculation: (members) => members.values().reduce((size, ids) => size + ids.length, 1),
  ignoreFetchAbort: true,
  fetchMethod: (_prefix, _stale, { context }) => directMembers(context),
});

/** The sorted ids of the published users in each group, through nested groups too. Without `groupIds`, in all. */
export async function membersOf(state: State, groupIds?: string[]): Promise<Map<string, string[]>> {
  const graph = await groupGraphOf(recordSet(state, 'groups'));
  const parts = new Map<string, string[][]>((groupIds ?? [...graph.groups.keys()]).map((id) => [id, []]));
  if (parts.size === 0) return new Map();

  const { levels } = recordSet(state, 'users');
  const layer = levels[0] instanceof Map ? undefined : levels[0];
  const older = layer && (await membersInLayer.forceFetch(layer.prefix, { context: state.empty.with(layer) }));
  const rewritten = new Set<string>();
  const newer = await directMembers(state.empty.with(...levels.slice(layer ? 1 : 0)), (id) => rewritten.add(id));

  for (const id of graph.groups.keys()) {
    const wanted = graph.reach([id]).filter((above) => parts.has(above));
    if (wanted.length === 0) continue;
    const kept = older?.get(id)?.filter((user) => !rewritten.has(user)) ?? [];
    const direct = kept.concat(newer.get(id) ?? []);
    for (const above of wanted) parts.get(above)?.push(direct);
  }
  return new Map(
    Array.from(parts, ([id, lists]) => [
      id,
      lists.length > 1 ? sortedUnique(new Set(lists.flat())) : (lists[0]?.sort() ?? []),
    ]),
  );
}
