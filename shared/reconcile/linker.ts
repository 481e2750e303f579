import { type Entry, type Line, type Notes, notesOf } from '../ledger/entry.ts';
import { type GroupGraph, sortedUnique } from '../ledger/group-graph.ts';
import type { Mapper } from '../mapping/contract.ts';
import type { Managers } from './managers.ts';
import type { MemberIndex } from './member-index.ts';
import type { RuleProblems } from './rule-problems.ts';

export interface Directory {
  /** The groups that exist after the change. A membership of any other is dropped. */
  groupIds: { has(id: string): boolean };
  members: MemberIndex;
  isComplete: boolean;
  /** Given for users, whose records show their groups. */
  graph?: GroupGraph;
}

export interface LinkerOptions {
  collection: string;
  mapper: Mapper;
  problems: RuleProblems;
  directory?: Directory;
  managers?: Managers;
}

/** Works out what an entry owes to the others: its groups, its manager, and the rules that read them. */
export class Linker {
  readonly #options: LinkerOptions;

  constructor(options: LinkerOptions) {
    this.#options = options;
  }

  /** With `keepsGroups`, the read's member lists do not apply to the entry. */
  linkNotes(entry: Entry, stored: Line | undefined, keepsGroups: boolean): Notes {
    const { isDraft, ...notes } = entry.notes;
    const storedNotes = (): Notes => (isDraft ? (stored === undefined ? {} : notesOf(stored)) : entry.notes);
    const { directory, managers } = this.#options;

    if (directory) {
      const given = keepsGroups ? (notes.memberOf ?? []) : isDraft && notes.memberOf;
      const direct =
        given || directory.members.apply(entry, directory.isComplete ? [] : (storedNotes().memberOf ?? []));
      const existing = sortedUnique(direct).filter((id) => directory.groupIds.has(id));
      notes.memberOf = existing.length > 0 ? existing : undefined;
    } else {
      notes.memberOf = undefined;
    }

    if (notes.managerAlias !== undefined) {
      notes.managerId = managers?.has(notes.managerAlias) ? managers.get(notes.managerAlias) : storedNotes().managerId;
    }
    return notes;
  }

  finish({ id, record }: Entry, notes: Notes): Entry {
    if (!record) return { id, notes };
    const { collection, mapper, problems, directory } = this.#options;
    const links = directory?.graph?.linksOf(notes.memberOf) ?? {};
    links.manager = notes.managerId;
    return {
      id,
      notes,
      record: mapper.finish({ record, inputs: notes.inputs }, links, problems.reporter(collection, id)),
    };
  }
}
