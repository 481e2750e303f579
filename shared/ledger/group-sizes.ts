import { isPublished, notesOf } from './entry.ts';
import { groupGraphOf } from './group-graph.ts';
import { HASH_LIMIT } from './layer.ts';
import { recordSet, type State } from './state.ts';

/** About a shard's worth. */
const SAMPLED_USERS = 1000;

/**
 * Roughly how many members the groups have that reach `atLeast`, through nested groups too.
 * The users in one range of hashes are a fair sample, so the cost does not grow with the directory.
 */
export async function estimateGroupSizes(state: State, atLeast: number): Promise<Map<string, number>> {
  const users = state.totals.records.users ?? 0;
  if (users < atLeast) return new Map();
  const share = Math.min(1, SAMPLED_USERS / users);
  const [graph, sample] = await Promise.all([
    groupGraphOf(recordSet(state, 'groups')),
    recordSet(state, 'users').slice({ from: 0, to: Math.floor(HASH_LIMIT * share) }),
  ]);
  const sizes = new Map<string, number>();
  for (const line of sample.values().filter(isPublished)) {
    for (const id of graph.reach(notesOf(line).memberOf)) sizes.set(id, (sizes.get(id) ?? 0) + 1 / share);
  }
  return new Map([...sizes].filter(([, size]) => size >= atLeast));
}
