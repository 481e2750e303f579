import type { RecordRef, SkippedRecord, SourceRecord } from '../connectors/contract.ts';
import { type Entry, type Line, type Notes, removalLine, toDraftLine } from '../ledger/entry.ts';
import { sortedUnique } from '../ledger/group-graph.ts';
import type { Lines } from '../ledger/layer.ts';
import { idFault } from '../ledger/record-id.ts';
import { LIMITS } from '../limits.ts';
import type { Draft } from '../mapping/contract.ts';
import { correlatedCollection, type Definition, isShown, storedName } from '../sources/definition.ts';
import { RuleProblems } from './rule-problems.ts';

function aliasesOf(source: SourceRecord, { record }: Draft): string[] | undefined {
  const email =
    source.collection === 'users' && typeof record.email === 'string' ? record.email.toLowerCase() : undefined;
  const aliases = source.aliases ?? [];
  // Some member lists name aliases, and people choose their own address: it must not spell an id, a login or a DN.
  const all = !email || !/^[^|:=]+@[^|:=]+$/.test(email) || aliases.includes(email) ? aliases : [...aliases, email];
  return all.length > 1 ? sortedUnique(all) : all[0] === undefined ? undefined : all;
}

/** Maps a source record as far as it can be without its links. */
export function draftEntry(definition: Definition, source: SourceRecord, problems: RuleProblems): Entry {
  const mapper = definition.mappers.get(source.collection);
  if (!mapper) throw new Error(`the connection has no collection "${source.collection}"`);
  const isHidden = !isShown(definition, source);
  const draft = mapper.draft(source, isHidden ? undefined : problems.reporter(source.collection, source.id));
  const notes: Notes = {
    isDraft: true,
    memberOf: source.memberOf,
    aliases: aliasesOf(source, draft),
    grant: source.grant,
  };
  if (isHidden) return { id: source.id, notes };

  const reference = draft.managerReference?.trim();
  if (reference) notes.managerAlias = definition.connector.alias?.(reference) ?? reference.toLowerCase();
  notes.inputs = draft.inputs;
  const { localField } = definition;
  if (localField && source.collection === correlatedCollection(definition)) {
    notes.match = localField.read(draft.record, source.data);
    notes.matchField = localField.name;
  }
  return { id: source.id, notes, record: draft.record };
}

/** Draft lines that are still in memory. One unusable record is set aside and never fails the rest. */
export class Drafts {
  readonly #definition: Definition;
  readonly problems: RuleProblems;
  /** By stored collection. */
  readonly lines = new Map<string, Lines>();
  readonly skipped: SkippedRecord[] = [];
  size = 0;

  constructor(definition: Definition, problems: RuleProblems = new RuleProblems()) {
    this.#definition = definition;
    this.problems = problems;
  }

  add(source: SourceRecord): void {
    const { collection, id } = source;
    const fault = idFault(id);
    if (fault) return void this.skipped.push({ collection, reason: `${JSON.stringify(id)?.slice(0, 80)}: ${fault}` });
    try {
      const line = toDraftLine(draftEntry(this.#definition, source, this.problems));
      if (line.length > LIMITS.recordBytes) throw new Error(`it is larger than ${LIMITS.recordBytes} bytes`);
      this.#set(source, line);
    } catch (error) {
      // What cannot be mapped can still be shut out.
      if (source.active === false) this.#set(source, toDraftLine({ id, notes: { isDraft: true } }));
      else this.skipped.push({ collection, id, reason: (error as Error).message });
    }
  }

  remove(ref: RecordRef): void {
    if (!idFault(ref.id) && this.#definition.mappers.has(ref.collection)) this.#set(ref, removalLine(ref.id));
  }

  #set({ collection, id }: RecordRef, line: Line): void {
    const name = storedName(this.#definition, collection);
    const lines = this.lines.get(name) ?? new Map();
    this.lines.set(name, lines.set(id, line));
    this.size += line.length;
  }
}
