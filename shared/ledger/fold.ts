import { createItem } from '../platform/items.ts';
import type { Blobs, Services } from '../platform/ports.ts';
import { needsMemberIndex, withMemberIndex } from './direct-members.ts';
import { type Layer, LayerWriter, type Lines, SHARD_SIZE } from './layer.ts';
import type { RecordSet } from './record-set.ts';
import { type Base, baseKey } from './revision.ts';
import { forgetCachedState, readState, type State } from './state.ts';

export const MAX_TAIL_REVISIONS = 250;
const MAX_LEVELS = 8;
/** A smaller collection is quick to write whole. */
const OVERLAY_ABOVE = 4 * SHARD_SIZE;

type Folding = (blobs: Blobs, connectionId: number, set: RecordSet) => Promise<[Layer] | [Layer, Layer]>;

export function needsFolding(state: State): boolean {
  const deepest = Math.max(0, ...[...state.sets.values()].map((set) => set.levels.length));
  const tail = state.revision - state.base;
  return tail > MAX_TAIL_REVISIONS || deepest > MAX_LEVELS || (tail > 0 && needsMemberIndex(state));
}

async function writeSlices(blobs: Blobs, connectionId: number, slices: AsyncIterable<Lines>): Promise<Layer> {
  const writer = new LayerWriter(blobs, connectionId);
  for await (const lines of slices) await writer.add(lines);
  return writer.finish();
}

const asOneLayer: Folding = async (blobs, connectionId, set) => {
  const { bottom, above } = set.split();
  return [bottom && above.levels.length === 0 ? bottom : await writeSlices(blobs, connectionId, set.scan())];
};

/** Keeping a large layer spares rewriting it, and leaves its shards in every reader's cache. */
const withOverlay: Folding = async (blobs, connectionId, set) => {
  const { bottom, above } = set.split();
  const keepsBottom = bottom && bottom.size > OVERLAY_ABOVE && above.levels.length > 0 && above.size <= SHARD_SIZE;
  if (!keepsBottom) return asOneLayer(blobs, connectionId, set);
  return [bottom, await writeSlices(blobs, connectionId, above.slices())];
};

async function baseOf({ blobs, clock }: Services, state: State, fold: Folding): Promise<Base> {
  const base: Base = { number: state.revision, at: clock.now(), layers: {} };
  for (const [collection, set] of state.sets) {
    const [folded, overlay] = await fold(blobs, state.connectionId, set);
    const bottom = collection === 'users' ? await withMemberIndex(blobs, state, folded) : folded;
    base.layers[collection] = overlay ? [bottom, overlay] : bottom;
  }
  return base;
}

/** Stores the state as a base. It only makes reads quicker: nothing waits for it. */
export async function writeBase(services: Services, state: State): Promise<void> {
  await createItem(services, baseKey(state.connectionId, state.revision), await baseOf(services, state, withOverlay));
}

/** Stores the state as a base that holds no hidden line, in the place of any other at its revision. */
export async function writeFlatBase(services: Services, state: State): Promise<void> {
  await services.table.put(baseKey(state.connectionId, state.revision), await baseOf(services, state, asOneLayer));
}

export function isFlat(base: Base): boolean {
  return !Object.values(base.layers).some(Array.isArray);
}

export async function foldIfNeeded(services: Services, connectionId: number): Promise<void> {
  // A cached state may stand on a base that another worker has since replaced.
  forgetCachedState(services, connectionId);
  const state = await readState(services, connectionId);
  if (needsFolding(state)) await writeBase(services, state);
}
