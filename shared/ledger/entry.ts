import type { Grant } from '../connectors/contract.ts';
import { canonicalJson, type JsonObject } from '../json.ts';

/** What the ledger knows of a record besides what it publishes. */
export interface Notes {
  /** Ids of the groups that it is directly in. This is the only place where a membership is stored. */
  memberOf?: string[];
  aliases?: string[];
  /** The manager as the source names them, spelt as an alias. */
  managerAlias?: string;
  managerId?: string;
  /** The mapper's `Draft.inputs`. */
  inputs?: JsonObject;
  grant?: Grant;
  /** The value by which a correlated record finds its user. */
  match?: string;
  /** The `correlate.local` under which `match` was read. */
  matchField?: string;
  /** The source's id of a record that is keyed by a user's id. */
  sourceId?: string;
  /** Set while the entry is only observed, and not yet linked. Never committed. */
  isDraft?: true;
}

export interface Entry {
  id: string;
  notes: Notes;
  /** Absent for what is known but not published: an account that cannot sign in, or a role. */
  record?: JsonObject;
}

/**
 * An entry as one line of JSON: `[id, notes, record]`, or `[id]` for a removal. Keys are sorted, so equal
 * entries are equal text. A tab precedes each later part; JSON text holds no raw tab, so a part can be cut
 * out without parsing the line.
 */
export type Line = string;

/** `join` gives one flat string. A template would keep its pieces alive beside the copy that a later read makes. */
function joinParts(id: string, notes: string, record: string): Line {
  return [`[${JSON.stringify(id)}`, notes, `${record}]`].join(',\t');
}

export function toLine({ id, notes, record }: Entry): Line {
  return joinParts(id, canonicalJson(notes), canonicalJson(record));
}

/** For entries that are never compared, where sorting keys would be wasted. */
export function toDraftLine({ id, notes, record }: Entry): Line {
  return joinParts(id, JSON.stringify(notes), JSON.stringify(record ?? null));
}

export function removalLine(id: string): Line {
  return `[${JSON.stringify(id)}]`;
}

export function isRemoval(line: Line): boolean {
  return line.endsWith('"]');
}

export function isPublished(line: Line | undefined): line is Line {
  return line?.endsWith('}]') ?? false;
}

export function parseLine(line: Line): Entry {
  const [id, notes, record] = JSON.parse(line);
  return { id, notes, record: record ?? undefined };
}

export function idOf(line: Line): string {
  return JSON.parse(line.slice(1, isRemoval(line) ? -1 : line.indexOf('\t') - 1));
}

export function notesOf(line: Line): Notes {
  const start = line.indexOf('\t') + 1;
  return JSON.parse(line.slice(start, line.indexOf('\t', start) - 1));
}

export function recordTextOf(line: Line): string {
  return line.slice(line.indexOf('\t', line.indexOf('\t') + 1) + 1, -1);
}

/** A quick test for lines that may hold one of the texts. With many texts, parsing every line is quicker. */
export function mayMention(texts: ReadonlySet<string>): (line: Line) => boolean {
  if (texts.size > 8) return () => true;
  const needles = [...texts].map((text) => JSON.stringify(text));
  return (line) => needles.some((needle) => line.includes(needle));
}
