import { canonicalJson } from '../json.ts';
import {
  type Entry,
  isPublished,
  isRemoval,
  type Line,
  notesOf,
  parseLine,
  removalLine,
  toLine,
} from '../ledger/entry.ts';
import { HASH_LIMIT, type Lines } from '../ledger/layer.ts';
import type { RecordSet } from '../ledger/record-set.ts';
import { recordSet, type State } from '../ledger/state.ts';
import type { Mapper } from '../mapping/contract.ts';
import type { Blobs } from '../platform/ports.ts';
import { allPairs, compare, type Pair, somePairs, type Verdict } from './comparison.ts';
import { type Directory, Linker } from './linker.ts';
import { filledPaths } from './losses.ts';
import { type Managers, resolveAllManagers, resolveChangedManagers } from './managers.ts';
import type { Observation } from './observation.ts';
import type { GroupChange, Outcome } from './outcome.ts';
import type { RuleProblems } from './rule-problems.ts';

/** Up to this much observed text, looking each id up beats scanning the collection. */
const LOOKUP_SIZE = 1024 * 1024;

export interface PassContext {
  blobs: Blobs;
  state: State;
  observation: Observation;
  outcome: Outcome;
  problems: RuleProblems;
}

export interface PassOptions {
  directory?: Directory;
  groups?: GroupChange;
  /** Groups that were renamed, moved or removed. Their members' records change with them. */
  alteredGroups?: ReadonlySet<string>;
}

/** Brings one collection in line with an observation. */
export class CollectionPass {
  readonly #context: PassContext;
  readonly #name: string;
  readonly #storedName: string;
  readonly #mapper: Mapper;
  readonly #stored: RecordSet;
  readonly #observed: RecordSet;
  readonly #guarded: Set<string>;
  /** The stored lines of the guarded and the skipped records. */
  readonly #kept: Lines = new Map();

  private constructor(context: PassContext, name: string, storedName: string, mapper: Mapper) {
    this.#context = context;
    this.#name = name;
    this.#storedName = storedName;
    this.#mapper = mapper;
    this.#stored = recordSet(context.state, storedName);
    this.#observed = context.state.empty.with(...(context.observation.levels.get(storedName) ?? []));
    this.#guarded = new Set(context.observation.guarded.filter((ref) => ref.collection === name).map((ref) => ref.id));
  }

  static async prepare(
    context: PassContext,
    name: string,
    storedName: string,
    mapper: Mapper,
  ): Promise<CollectionPass> {
    const pass = new CollectionPass(context, name, storedName, mapper);
    const skipped = context.observation.skipped.filter((ref) => ref.collection === name).map((ref) => ref.id);
    for (const id of [...skipped, ...pass.#guarded])
      pass.#kept.set(id, (await pass.#stored.get(id)) ?? removalLine(id));
    return pass;
  }

  /** The collection as it will be, though not yet linked. */
  get upcoming(): RecordSet {
    const below = this.#context.observation.isComplete ? this.#context.state.empty : this.#stored;
    return below.with(...this.#observed.levels, this.#kept);
  }

  async run({ directory, groups, alteredGroups }: PassOptions = {}): Promise<void> {
    const { blobs, state, observation, outcome, problems } = this.#context;
    const linksMove = directory !== undefined && (!directory.members.isEmpty || (alteredGroups?.size ?? 0) > 0);
    const { pairs, managers } =
      observation.isComplete || linksMove || this.#observed.size > LOOKUP_SIZE
        ? await this.#everything()
        : await this.#onlyObserved();
    const linker = new Linker({ collection: this.#name, mapper: this.#mapper, problems, directory, managers });
    const unfilled = new Set(observation.isComplete ? Object.keys(this.#mapper.customTargets) : []);

    const relink = (id: string, before: Line, keepsGroups: boolean): Verdict => {
      const stored: Entry = { id, notes: notesOf(before) };
      const notes = linker.linkNotes(stored, before, keepsGroups);
      const isAffected =
        alteredGroups?.size && groups?.before.reach(stored.notes.memberOf).some((group) => alteredGroups.has(group));
      const isSame =
        notes.managerId === stored.notes.managerId &&
        canonicalJson(notes.memberOf) === canonicalJson(stored.notes.memberOf);
      return isSame && !isAffected ? 'unchanged' : this.#verdict(linker.finish(parseLine(before), notes));
    };

    const trust = ({ id, before, observed }: Pair): Verdict => {
      if (observed === undefined)
        return before === undefined || observation.isComplete ? undefined : relink(id, before, false);
      if (isRemoval(observed)) return undefined;
      const draft = parseLine(observed);
      const entry = linker.finish(draft, linker.linkNotes(draft, before, false));
      if (unfilled.size > 0 && entry.record) for (const path of filledPaths(entry.record)) unfilled.delete(path);
      // A newcomer's groups may have been listed in an earlier run, when it was not there to join them.
      const lacksGroups = directory?.graph && before === undefined && !draft.notes.memberOf && !entry.notes.memberOf;
      if (lacksGroups && !observation.isComplete) outcome.recheck.push({ collection: this.#name, id });
      return this.#verdict(entry);
    };

    const decide = (pair: Pair): Verdict => {
      const { id, before } = pair;
      let verdict = trust(pair);
      if (this.#kept.has(id)) {
        const lineOf = (some: Verdict): Line | undefined => (some === 'unchanged' ? before : some?.line);
        const isGuarded = this.#guarded.has(id);
        // The member lists of a complete read still speak for a record that was only skipped.
        const kept = before === undefined ? undefined : relink(id, before, isGuarded);
        if (isGuarded && lineOf(verdict) !== lineOf(kept)) outcome.recheck.push({ collection: this.#name, id });
        verdict = kept;
      }
      // Two groups of one name can swap a member whose own line stays as it is.
      if (groups && alteredGroups?.size && isPublished(before) && verdict !== 'unchanged' && verdict?.line === before) {
        outcome.touchGroups(verdict.entry, verdict.entry, groups);
      }
      return verdict;
    };

    const collection = this.#storedName;
    await compare(outcome, { blobs, connectionId: state.connectionId, collection, pairs, decide, groups });
    if (outcome.totals.records[collection]) this.#warnOfUnfilled(unfilled);
  }

  #verdict(entry: Entry): Verdict {
    return { entry, line: toLine(entry) };
  }

  async #everything(): Promise<{ pairs: AsyncIterable<Pair[]>; managers?: Managers }> {
    const managers = this.#name === 'users' ? await resolveAllManagers(this.upcoming) : undefined;
    return { pairs: allPairs(this.#stored, this.#observed), managers };
  }

  async #onlyObserved(): Promise<{ pairs: AsyncIterable<Pair[]>; managers?: Managers }> {
    const lines = await this.#observed.slice({ from: 0, to: HASH_LIMIT });
    const found = this.#name === 'users' ? await resolveChangedManagers(this.#stored, this.upcoming, lines) : undefined;
    return { pairs: somePairs(this.#stored, lines, found?.reports ?? []), managers: found?.managers };
  }

  #warnOfUnfilled(paths: Set<string>): void {
    for (const path of paths) {
      const sources = this.#mapper.customTargets[path] ?? [];
      if (path === 'groups' || sources.length === 0) continue;
      this.#context.outcome.warnings.push(
        `No record in ${this.#name} has a value for "${path}" (from ${sources.join(', ')}). ` +
          'The account probably lacks permission to read that field, or its name is misspelt.',
      );
    }
  }
}
