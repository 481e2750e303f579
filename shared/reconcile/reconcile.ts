import { canonicalJson } from '../json.ts';
import { type GroupGraph, groupGraphOf } from '../ledger/group-graph.ts';
import { recordSet, type State, withWrites } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { correlatedCollection, type Definition, storedName } from '../sources/definition.ts';
import { CollectionPass, type PassContext } from './collection-pass.ts';
import { allPairs, compare } from './comparison.ts';
import type { Observation } from './observation.ts';
import { Outcome } from './outcome.ts';
import { RuleProblems } from './rule-problems.ts';

function alteredBetween(before: GroupGraph, after: GroupGraph): Set<string> {
  if (before === after) return new Set();
  const isAltered = (id: string): boolean =>
    canonicalJson(before.groups.get(id)) !== canonicalJson(after.groups.get(id));
  return new Set([...before.groups.keys()].filter(isAltered));
}

/** Groups go first, because a user's record shows the names of its groups. */
async function reconcileDirectory(context: PassContext, users: CollectionPass, groups: CollectionPass): Promise<void> {
  const { state, outcome, observation } = context;
  const { members, isComplete } = observation;
  const before = await groupGraphOf(recordSet(state, 'groups'));
  if (isComplete || observation.levels.has('groups') || !members.isEmpty) {
    const groupIds = new Set<string>();
    await groups.upcoming.visit((_line, id) => groupIds.add(id));
    const alteredGroups = new Set([...before.groups.keys()].filter((id) => !groupIds.has(id)));
    await groups.run({ directory: { groupIds, members, isComplete }, alteredGroups });
  }
  const after = await groupGraphOf(recordSet(withWrites(state, [outcome.levels], outcome.totals), 'groups'));
  await users.run({
    directory: { groupIds: after.groups, members, isComplete, graph: after },
    groups: { before, after, members },
    alteredGroups: alteredBetween(before, after),
  });
}

/** Empties the collections that the configuration no longer has. That was asked for, so it is no loss. */
async function dropCollections({ blobs, state, outcome }: PassContext, keep: (string | undefined)[]): Promise<void> {
  for (const [collection, stored] of state.sets) {
    if (keep.includes(collection)) continue;
    const pairs = allPairs(stored, state.empty);
    await compare(outcome, { blobs, connectionId: state.connectionId, collection, pairs, decide: () => undefined });
    outcome.losses.delete(collection);
  }
}

/**
 * Works out how an observation changes a state. Full syncs, incremental syncs and webhooks all come
 * through here. It may write layers, but nothing refers to them until the changes are committed.
 */
export async function reconcile(
  services: Services,
  definition: Definition,
  state: State,
  observation: Observation,
  problems: RuleProblems = new RuleProblems(),
): Promise<Outcome> {
  const outcome = new Outcome(state.totals);
  const context: PassContext = { blobs: services.blobs, state, observation, outcome, problems };
  const passes = new Map<string, CollectionPass>();
  for (const [name, mapper] of definition.mappers) {
    passes.set(name, await CollectionPass.prepare(context, name, storedName(definition, name), mapper));
  }

  const [users, groups] = [passes.get('users'), passes.get('groups')];
  if (definition.hasMemberships && users && groups) {
    await reconcileDirectory(context, users, groups);
    passes.delete('users');
    passes.delete('groups');
  }
  for (const pass of passes.values()) await pass.run();

  if (observation.isComplete) {
    const stored = [...definition.mappers.keys()].map((name) => storedName(definition, name));
    await dropCollections(context, [...stored, correlatedCollection(definition)]);
  }
  return outcome;
}
