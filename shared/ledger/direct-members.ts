// Memberships are stored on the users, so finding a group's members takes a scan of them all, or an index.
import { LRUCache } from 'lru-cache';
import type { Blobs } from '../platform/ports.ts';
import { isPublished, notesOf, parseLine, toDraftLine } from './entry.ts';
import { type Layer, LayerWriter, toLines } from './layer.ts';
import type { RecordSet } from './record-set.ts';
import { recordSet, type State } from './state.ts';

/** By group, the sorted ids of the published users that are directly in it. */
type DirectMembers = Map<string, string[]>;

const CACHED_MEMBERSHIPS = 6_000_000;
/** A scan of more than this would hold up a revocation. */
const INDEX_ABOVE = 4 * 1024 * 1024;

/** `onId` gets every id that the set has a line for, also a removal. */
async function scanMembers(users: RecordSet, onId?: (id: string) => void): Promise<DirectMembers> {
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

/** By a layer's prefix. A layer never changes, so it is scanned once. */
const scanned = new LRUCache<string, DirectMembers, RecordSet>({
  maxSize: CACHED_MEMBERSHIPS,
  sizeCalculation: (members) => members.values().reduce((size, ids) => size + ids.length, 1),
  ignoreFetchAbort: true,
  fetchMethod: (_prefix, _stale, { context }) => scanMembers(context),
});

/** The direct members of at least these groups, as one layer of users has them. */
export async function membersInLayer(state: State, users: Layer, groupIds: string[]): Promise<DirectMembers> {
  if (!users.members) return scanned.forceFetch(users.prefix, { context: state.empty.with(users) });
  const index = state.empty.with(users.members);
  const membersIn = async (id: string): Promise<[string, string[]]> => {
    const line = await index.get(id);
    return [id, line ? (parseLine(line).record?.members as string[]) : []];
  };
  return new Map(await Promise.all(groupIds.map(membersIn)));
}

/** What was written above the lowest layer of users: who, and the groups that they are now directly in. */
interface Rewritten {
  ids: Set<string>;
  members: DirectMembers;
}

/** Each change makes every engine ask for several groups, all of one set of users. */
const rewrittenBySet = new WeakMap<RecordSet, Rewritten>();

export async function rewrittenUsers(users: RecordSet): Promise<Rewritten> {
  const known = rewrittenBySet.get(users);
  if (known) return known;
  const ids = new Set<string>();
  const rewritten = { ids, members: await scanMembers(users.split().above, (id) => ids.add(id)) };
  rewrittenBySet.set(users, rewritten);
  return rewritten;
}

/** Whether so many users are outside an index that a group's members are slow to find. */
export function needsMemberIndex(state: State): boolean {
  const unindexed = recordSet(state, 'users').levels.filter((level) => level instanceof Map || !level.members);
  return state.totals.memberships > 0 && state.empty.with(...unindexed).size > INDEX_ABOVE;
}

/** A base's lowest layer of users, with an index if it is large. */
export async function withMemberIndex(blobs: Blobs, state: State, users: Layer): Promise<Layer> {
  if (users.members || state.totals.memberships === 0 || users.size <= INDEX_ABOVE) return users;
  const direct = await scanMembers(state.empty.with(users));
  const writer = new LayerWriter(blobs, state.connectionId);
  await writer.add(
    toLines(direct.entries().map(([id, members]) => toDraftLine({ id, notes: {}, record: { members } }))),
  );
  return { ...users, members: await writer.finish() };
}
