import type { Connection } from '../connections/connection.ts';
import type { Source, SourceRecord } from '../connectors/contract.ts';
import { type Entry, notesOf } from '../ledger/entry.ts';
import { GroupGraph, groupGraphOf, toGroup } from '../ledger/group-graph.ts';
import { readState, recordSet, type State } from '../ledger/state.ts';
import type { Links } from '../mapping/contract.ts';
import type { Services } from '../platform/ports.ts';
import { draftEntry } from '../reconcile/drafts.ts';
import { findUsers, type Managers } from '../reconcile/managers.ts';
import { RuleProblems } from '../reconcile/rule-problems.ts';
import type { Definition } from '../sources/definition.ts';
import type { OpenedSource } from '../sources/open-source.ts';

/** Reads the groups that the records are in but the ledger lacks, and their parents in turn. */
export async function readUnknownGroups(
  source: Source,
  graph: GroupGraph,
  records: SourceRecord[],
): Promise<SourceRecord[]> {
  const asked = new Set(records.filter((record) => record.collection === 'groups').map((record) => record.id));
  const found = [...records];
  for (const record of found) {
    for (const id of record.memberOf ?? []) {
      if (graph.groups.has(id) || asked.has(id)) continue;
      asked.add(id);
      const group = await source.readRecord({ collection: 'groups', id });
      if (group) found.push(group);
    }
  }
  return found.slice(records.length);
}

function draftOf(definition: Definition, record: SourceRecord): Entry {
  return draftEntry(definition, { ...record, active: undefined }, new RuleProblems());
}

async function graphFor(opened: OpenedSource, state: State, users: SourceRecord[]): Promise<GroupGraph> {
  const stored = await groupGraphOf(recordSet(state, 'groups'));
  const unknown = await readUnknownGroups(opened.source, stored, users);
  if (unknown.length === 0) return stored;
  return new GroupGraph(
    new Map([...stored.groups, ...unknown.map((group) => [group.id, toGroup(draftOf(opened, group))] as const)]),
  );
}

/** Finds the links that a sync would give these records, without committing anything. */
export async function mapLiveRecords(
  services: Services,
  connection: Connection,
  opened: OpenedSource,
  records: SourceRecord[],
): Promise<{ source: SourceRecord; links: Links }[]> {
  const state = await readState(services, connection.id);
  const stored = recordSet(state, 'users');
  const users = new Map<string, SourceRecord>();
  for (const record of records.filter(({ collection }) => collection === 'users')) {
    // A listing gives no groups with its users.
    const whole = opened.hasMemberships && !record.memberOf ? await opened.source.readRecord(record) : undefined;
    users.set(record.id, { ...record, memberOf: record.memberOf ?? whole?.memberOf });
  }
  const graph =
    opened.hasMemberships && users.size > 0 ? await graphFor(opened, state, [...users.values()]) : undefined;

  const aliases = new Map([...users].map(([id, user]) => [id, draftOf(opened, user).notes.managerAlias]));
  const managers: Managers = new Map();
  for (const id of users.keys()) {
    const line = await stored.get(id);
    const { managerAlias, managerId } = line === undefined ? {} : notesOf(line);
    if (managerAlias !== undefined) managers.set(managerAlias, managerId);
  }
  const unresolved = [...aliases.values()]
    .filter((alias) => alias !== undefined)
    .filter((alias) => !managers.has(alias));
  for (const [alias, id] of await findUsers(stored, new Set(unresolved))) managers.set(alias, id);

  return records.map((source) => {
    const user = source.collection === 'users' ? users.get(source.id) : undefined;
    const alias = user && aliases.get(user.id);
    return { source, links: user ? { ...graph?.linksOf(user.memberOf), manager: alias && managers.get(alias) } : {} };
  });
}
