import { randomBytes } from 'node:crypto';

/** `more` is a part of an update that goes on in another; `changes` is its last part. */
const KINDS = ['whole', 'changes', 'more', 'probe'] as const;
export type UpdateKind = (typeof KINDS)[number];

export interface UpdateLabel {
  id: string;
  kind: UpdateKind;
  revision: number;
}

/** A client's report repeats the update's id, which is how it can be tied to a revision. */
export function newUpdateId(kind: UpdateKind, revision: number): string {
  return `pipwell-${kind}-${revision}-${randomBytes(4).toString('hex')}`;
}

export function parseUpdateId(id: string): UpdateLabel | undefined {
  const [, name, revision] = /^pipwell-(\w+)-(\d{1,15})-/.exec(id) ?? [];
  const kind = KINDS.find((candidate) => candidate === name);
  return kind && { id, kind, revision: Number(revision) };
}
