import type { RecordRef } from '../connectors/contract.ts';
import { sortableNumber } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';
import type { Line } from './entry.ts';
import type { Layer } from './layer.ts';

export interface Cause {
  /**
   * `sync`: a run's listing. `deactivations`: what a held run's source stated to be gone. `event`: a webhook.
   * `recheck`: records that a run read again by id. `correlation`: a join with another connection.
   */
  type: 'sync' | 'deactivations' | 'event' | 'recheck' | 'correlation';
  /** The run or event; for a correlation, the other connection. */
  id: string;
}

export interface Totals {
  /** Published records by collection. */
  records: Record<string, number>;
  /** Direct memberships of published users. */
  memberships: number;
}

/** Lines in the item itself, or in S3. */
export type StoredLevel = Line[] | Layer;

export interface Revision {
  number: number;
  at: number;
  cause: Cause;
  /** What it writes, by collection, later levels over earlier ones. */
  levels: Record<string, StoredLevel[]>;
  /** Every record that it read by id, changed or not. No older read may overwrite these. */
  read?: RecordRef[];
  /** The published records that it may have changed, users before groups. Absent when too many to list. */
  touched?: RecordRef[];
  /** The touched groups that lost a member who is still published. Absent when too many to list. */
  vacated?: string[];
  /** After this revision. */
  totals: Totals;
  /** The newest revision, up to this one, that changed what is published. */
  lastChange: { number: number; at: number };
}

/** A revision without the lines that it writes. */
export type Outline = Omit<Revision, 'levels'>;

/** The revisions in (`after`, `through`]. */
export interface Span {
  after: number;
  through: number;
}

/** The whole state at one revision, which spares readers the revisions before it. */
export interface Base {
  number: number;
  /** When it was written. */
  at: number;
  /** An overlay holds what has changed since the layer under it was written, removals too. */
  layers: Record<string, Layer | [bottom: Layer, overlay: Layer]>;
}

export function revisionKey(connectionId: number, number: number): Key {
  return { partition: `revision#${connectionId}`, sort: sortableNumber(number) };
}

export function baseKey(connectionId: number, number: number): Key {
  return { partition: `base#${connectionId}`, sort: sortableNumber(number) };
}

export interface RevisionRange {
  /** Exclusive. */
  after?: number;
  /** Inclusive. */
  through?: number;
  descending?: boolean;
  limit?: number;
}

export async function readRevisions(
  services: Services,
  connectionId: number,
  { after, through, descending, limit }: RevisionRange,
): Promise<Revision[]> {
  const items = await services.table.query<Revision>(`revision#${connectionId}`, {
    after: after === undefined ? undefined : sortableNumber(after),
    before: through === undefined ? undefined : sortableNumber(through + 1),
    descending,
    limit,
  });
  return items.map((item) => item.value);
}

/** From `through`, or the head, back to the oldest one kept. */
export async function* walkBack(services: Services, connectionId: number, through?: number): AsyncGenerator<Revision> {
  let limit = 10;
  for (let next = through; ; limit = Math.min(500, limit * 5)) {
    const page = await readRevisions(services, connectionId, { through: next, descending: true, limit });
    yield* page;
    const last = page.at(-1);
    if (!last || page.length < limit) return;
    next = last.number - 1;
  }
}

export function refKey({ collection, id }: RecordRef): string {
  return JSON.stringify([collection, id]);
}

export function uniqueRefs(refs: RecordRef[]): RecordRef[] {
  return [...new Map(refs.map(({ collection, id }) => [refKey({ collection, id }), { collection, id }])).values()];
}
