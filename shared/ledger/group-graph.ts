import type { Grant } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import type { Links } from '../mapping/contract.ts';
import { type Entry, parseLine } from './entry.ts';
import type { RecordSet } from './record-set.ts';

interface Group {
  /** Absent for a role. */
  name?: string;
  grant?: Grant;
  parents: string[];
}

export function sortedUnique(values: Iterable<string>): string[] {
  return [...values].sort().filter((value, index, sorted) => index === 0 || value !== sorted[index - 1]);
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
  readonly #above = new Map<string, [id: string, group: Group][]>();

  constructor(groups: ReadonlyMap<string, Group>) {
    this.groups = groups;
  }

  /** The groups given and all that contain them, each once. */
  reach(direct: readonly string[] = []): string[] {
    const reached = new Set<string>();
    for (const id of direct) for (const [above] of this.#withAncestors(id)) reached.add(above);
    return [...reached];
  }

  linksOf(direct: readonly string[] = []): Links {
    const names: string[] = [];
    const grants: Grant[] = [];
    for (const id of direct) {
      for (const [, { name, grant }] of this.#withAncestors(id)) {
        if (name !== undefined) names.push(name);
        if (grant) grants.push(grant);
      }
    }
    return { groups: sortedUnique(names), grants: grants.length > 0 ? grantedValues(grants) : undefined };
  }

  #withAncestors(id: string): [id: string, group: Group][] {
    const known = this.#above.get(id);
    if (known) return known;
    const reached = new Set([id]);
    for (const current of reached) for (const parent of this.groups.get(current)?.parents ?? []) reached.add(parent);
    const existing = [...reached].flatMap((candidate): [string, Group][] => {
      const group = this.groups.get(candidate);
      return group ? [[candidate, group]] : [];
    });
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
