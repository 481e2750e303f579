import type { MemberList } from '../connectors/contract.ts';
import type { Entry } from '../ledger/entry.ts';

const NONE: readonly string[] = [];

function append(index: Map<string, string[]>, members: string[], group: string): void {
  for (const member of members) {
    const groups = index.get(member);
    // A copy is allocated exactly, and `push` would leave 17 slots for each of a million members.
    if (!groups) index.set(member, [group]);
    else if (groups.length < 32) index.set(member, groups.toSpliced(groups.length, 0, group));
    else groups.push(group);
  }
}

/** A read's member lists, turned round to answer for one member. */
export class MemberIndex {
  readonly #listed = new Map<string, string[]>();
  readonly #listedByAlias = new Map<string, string[]>();
  readonly #removed = new Map<string, string[]>();
  /** Groups whose whole list was read. */
  readonly #replaced = new Set<string>();

  get isEmpty(): boolean {
    return this.#listed.size + this.#removed.size + this.#replaced.size === 0;
  }

  /** Where a member is added and removed in one run, the later one counts. */
  add(list: MemberList): void {
    if ('members' in list) {
      this.#replaced.add(list.group);
      append(list.byAlias ? this.#listedByAlias : this.#listed, list.members, list.group);
      return;
    }
    append(this.#listed, list.added, list.group);
    append(this.#removed, list.removed, list.group);
    for (const member of list.removed) {
      const groups = this.#listed.get(member);
      if (groups)
        this.#listed.set(
          member,
          groups.filter((group) => group !== list.group),
        );
    }
  }

  /** The groups that list the entry, by its id or an alias. */
  listing({ id, notes }: Entry): readonly string[] {
    let groups: readonly string[] = this.#listed.get(id) ?? NONE;
    if (this.#listedByAlias.size === 0) return groups;
    for (const alias of notes.aliases ?? NONE) {
      const more = this.#listedByAlias.get(alias);
      if (more) groups = groups.concat(more);
    }
    return groups;
  }

  /** Whether the source said that this membership ended, rather than leaving it out. */
  statesRemoval(id: string, group: string): boolean {
    return this.#removed.get(id)?.includes(group) ?? false;
  }

  /** The entry's direct groups, given the ones stored for it. */
  apply(entry: Entry, stored: readonly string[]): string[] {
    const kept = stored.filter((group) => !this.#replaced.has(group) && !this.statesRemoval(entry.id, group));
    return kept.concat(this.listing(entry));
  }
}
