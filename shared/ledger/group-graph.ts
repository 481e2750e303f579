import type { Grant } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import type { Links } from '../mapping/contract.ts';
import { type Entry, isPublished, mayMention, notesOf, parseLine } from './entry.ts';
import type { RecordSet } from './record-set.ts';
import { recordSet, type State } from './state.ts';

interface Group {
  /** Absent for a role. */
  name?: string;
  grant?: Grant;
  parents: string[];
}

export function sortedUnique(values: Iterable<string>): string[] {
  return [...new Set(values)].sort();
}

export function toGroup({ id, notes, record }: Entry): Group {
  return { name: record && String(record.name ?? id), grant: notes.grant, parents: notes.memberOf ?? [] };
}

function grantedValues(grants: Grant[]): JsonObject {
  const valuesOf = (some: Grant[]): string[] => sortedUnique(some.map((grant) => grant.value));
  const fields = [...Map.groupBy(grants, (grant) => grant.field)].map(([field, ofField]) => {
    if (ofField[0]?.key === undefined) return [field, valuesOf(ofField)];
    const byKey = [...Map.groupBy(ofField, (grant) => grant.key)];
    return [field, Object.fromEntries(byKey.map(([key, ofKey]) => [key, valuesOf(ofKey)]))];
  });
  return Object.fromEntries(fields);
}

/** A directory's groups and how they nest. Cycles are fine. */
export class GroupGraph {
  readonly groups: ReadonlyMap<string, Group>;
  readonly #above = new Map<string, string[]>();

  constructor(groups: ReadonlyMap<string, Group>) {
    this.groups = groups;
  }

  /** The groups given and all that contain them, each once. */
  reach(direct: readonly string[] = []): string[] {
    const reached = new Set<string>();
    for (const id of direct) for (const above of this.#withAncestors(id)) reached.add(above);
    return [...reached];
  }

  linksOf(direct: readonly string[] | undefined): Links {
    const names: string[] = [];
    const grants: Grant[] = [];
    for (const id of this.reach(direct)) {
      const group = this.groups.get(id);
      if (group?.name !== undefined) names.push(group.name);
      if (group?.grant) grants.push(group.grant);
    }
    return { groups: sortedUnique(names), grants: grants.length > 0 ? grantedValues(grants) : undefined };
  }

  #withAncestors(id: string): string[] {
    const known = this.#above.get(id);
    if (known) return known;
    const reached = new Set([id]);
    for (const current of reached) for (const parent of this.groups.get(current)?.parents ?? []) reached.add(parent);
    const existing = [...reached].filter((candidate) => this.groups.has(candidate));
    this.#above.set(id, existing);
    return existing;
  }
}

const graphs = new WeakMap<RecordSet, GroupGraph>();

export async function groupGraphOf(set: RecordSet): Promise<GroupGraph> {
  const known = graphs.get(set);
  if (known) return known;
  const groups = new Map<string, Group>();
  await set.visit((line, id) => groups.set(id, toGroup(parseLine(line))));
  const graph = new GroupGraph(groups);
  graphs.set(set, graph);
  return graph;
}

/** The sorted ids of the published users in each group, through nested groups too. Without `groupIds`, in all. */
export async function membersOf(state: State, groupIds?: string[]): Promise<Map<string, string[]>> {
  const graph = await groupGraphOf(recordSet(state, 'groups'));
  const allIds = [...graph.groups.keys()];
  const members = new Map<string, string[]>((groupIds ?? allIds).map((id) => [id, []]));
  if (members.size === 0) return members;
  const mayBeMember = mayMention(new Set(allIds.filter((id) => graph.reach([id]).some((above) => members.has(above)))));
  await recordSet(state, 'users').visit((line, userId) => {
    if (!isPublished(line) || !mayBeMember(line)) return;
    for (const groupId of graph.reach(notesOf(line).memberOf)) members.get(groupId)?.push(userId);
  });
  for (const ids of members.values()) ids.sort();
  return members;
}
