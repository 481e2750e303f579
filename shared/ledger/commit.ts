import type { RecordRef } from '../connectors/contract.ts';
import { createItem } from '../platform/items.ts';
import type { Blobs, Services } from '../platform/ports.ts';
import { LayerWriter, type Lines, sizeOf, toLines, writeLayer } from './layer.ts';
import { type Cause, type Revision, revisionKey, type StoredLevel, uniqueRefs } from './revision.ts';
import type { State } from './state.ts';

/** Every reader of the tail pays for inline lines, and a write is billed by the kilobyte. */
const INLINE_SIZE = 16 * 1024;
/** For all collections together. With the lists of ids, an item then stays below DynamoDB's 400 KB. */
const MAX_INLINE_BYTES = 96 * 1024;
export const MAX_TOUCHED = 1000;
const MAX_TOUCHED_BYTES = 128 * 1024;
const MAX_VACATED_BYTES = 48 * 1024;

/** What a commit would write. */
export type Changes = Pick<Revision, 'levels' | 'touched' | 'vacated' | 'totals'>;

/** Collects a collection's changed lines: inline while they are few, in a layer from then on. */
export class ChangeWriter {
  readonly #startLayer: () => LayerWriter;
  #inline: Lines = new Map();
  #layer?: LayerWriter;

  constructor(blobs: Blobs, connectionId: number) {
    this.#startLayer = () => new LayerWriter(blobs, connectionId);
  }

  /** Batches come in hash order. */
  async add(batch: Lines): Promise<void> {
    if (this.#layer) return this.#layer.add(batch);
    for (const [id, line] of batch) this.#inline.set(id, line);
    if (sizeOf(this.#inline.values()) <= INLINE_SIZE) return;
    this.#layer = this.#startLayer();
    await this.#layer.add(this.#inline);
    this.#inline = new Map();
  }

  async finish(): Promise<StoredLevel[]> {
    if (this.#layer) return [await this.#layer.finish()];
    return this.#inline.size > 0 ? [[...this.#inline.values()]] : [];
  }
}

/** The list for `Revision.touched`, or undefined if it would be too long. */
export function listTouched(refs: RecordRef[]): RecordRef[] | undefined {
  const unique = uniqueRefs(refs);
  return unique.length <= MAX_TOUCHED && Buffer.byteLength(JSON.stringify(unique)) <= MAX_TOUCHED_BYTES
    ? unique
    : undefined;
}

/** The list for `Revision.vacated`. Without `touched` there is a whole load, which needs none. */
export function listVacated(touched: RecordRef[] | undefined, groupIds: Iterable<string>): string[] | undefined {
  const unique = [...new Set(groupIds)];
  const fits = Buffer.byteLength(JSON.stringify(unique)) <= MAX_VACATED_BYTES;
  return touched && unique.length > 0 && fits ? unique : undefined;
}

export function isEmpty(changes: Changes): boolean {
  return Object.keys(changes.levels).length === 0;
}

function changesPublished(changes: Changes): boolean {
  return changes.touched?.length !== 0;
}

/** `second` was worked out on top of `first`. */
export function combine(first: Changes, second: Changes): Changes {
  const levels = { ...first.levels };
  for (const [collection, added] of Object.entries(second.levels)) {
    levels[collection] = [...(levels[collection] ?? []), ...added];
  }
  const touched = first.touched && second.touched && listTouched([...first.touched, ...second.touched]);
  const vacated = listVacated(touched, [...(first.vacated ?? []), ...(second.vacated ?? [])]);
  return { levels, touched, vacated, totals: second.totals };
}

/** Moves inline lines to S3 where many collections each have a few. */
async function fitIntoItem(blobs: Blobs, connectionId: number, levels: Changes['levels']): Promise<Changes['levels']> {
  if (Buffer.byteLength(JSON.stringify(levels)) <= MAX_INLINE_BYTES) return levels;
  const store = async (level: StoredLevel): Promise<StoredLevel> =>
    Array.isArray(level) ? writeLayer(blobs, connectionId, toLines(level)) : level;
  const fitted: Changes['levels'] = {};
  for (const [collection, ofOne] of Object.entries(levels)) fitted[collection] = await Promise.all(ofOne.map(store));
  return fitted;
}

/** The commit: one conditional put. Gives undefined if another writer took the next number first. */
export async function commit(
  services: Services,
  state: State,
  changes: Changes,
  { cause, read }: { cause: Cause; read?: RecordRef[] },
): Promise<Revision | undefined> {
  const levels = await fitIntoItem(services.blobs, state.connectionId, changes.levels);
  const number = state.revision + 1;
  const at = services.clock.now();
  const lastChange = changesPublished(changes) || !state.lastChange ? { number, at } : state.lastChange;
  const revision: Revision = { number, at, cause, ...changes, levels, read, lastChange };
  return (await createItem(services, revisionKey(state.connectionId, number), revision)) ? revision : undefined;
}
