import { membersInLayer, rewrittenUsers } from './direct-members.ts';
import { groupGraphOf, sortedUnique } from './group-graph.ts';
import { recordSet, type State } from './state.ts';

/** The sorted ids of the published users in each group, through nested groups too. Without `groupIds`, in all. */
export async function membersOf(state: State, groupIds?: string[]): Promise<Map<string, string[]>> {
  const graph = await groupGraphOf(recordSet(state, 'groups'));
  const parts = new Map<string, string[][]>((groupIds ?? [...graph.groups.keys()]).map((id) => [id, []]));
  if (parts.size === 0) return new Map();
  const wantedAbove = (id: string): string[] => graph.reach([id]).filter((above) => parts.has(above));
  const contributing = [...graph.groups.keys()].filter((id) => wantedAbove(id).length > 0);

  const users = recordSet(state, 'users');
  const { bottom } = users.split();
  const [older, newer] = await Promise.all([
    bottom && membersInLayer(state, bottom, contributing),
    rewrittenUsers(users),
  ]);

  for (const id of contributing) {
    const kept = older?.get(id)?.filter((user) => !newer.ids.has(user)) ?? [];
    const direct = kept.concat(newer.members.get(id) ?? []);
    for (const above of wantedAbove(id)) parts.get(above)?.push(direct);
  }
  return new Map(
    Array.from(parts, ([id, lists]) => [
      id,
      lists.length > 1 ? sortedUnique(new Set(lists.flat())) : (lists[0]?.sort() ?? []),
    ]),
  );
}
