import { createItem } from '../platform/items.ts';
import type { Blobs, Services } from '../platform/ports.ts';
import { needsMemberIndex, withMemberIndex } from './direct-members.ts';
import { type Layer, LayerWriter } from './layer.ts';
import type { RecordSet } from './record-set.ts';
import { type Base, baseKey } from './revision.ts';
import { forgetCachedState, readState, type State } from './state.ts';

export const MAX_TAIL_REVISIONS = 250;
const MAX_LEVELS = 8;

export function needsFolding(state: State): boolean {
  const deepest = Math.max(0, ...[...state.sets.values()].map((set) => set.levels.length));
  const tail = state.revision - state.base;
  return tail > MAX_TAIL_REVISIONS || deepest > MAX_LEVELS || (tail > 0 && needsMemberIndex(state));
}

async function asOneLayer(blobs: Blobs, connectionId: number, set: RecordSet): Promise<Layer> {
  const [only, ...others] = set.levels;
  if (only && !(only instanceof Map) && others.length === 0) return only;
  const writer = new LayerWriter(blobs, connectionId);
  for await (const lines of set.scan()) await writer.add(lines);
  return writer.finish();
}

/** Stores the state as a base. It only makes reads quicker: nothing waits for it. */
export async function writeBase(services: Services, state: State): Promise<void> {
  const base: Base = { number: state.revision, at: services.clock.now(), layers: {} };
  for (const [collection, set] of state.sets) {
    const layer = await asOneLayer(services.blobs, state.connectionId, set);
    base.layers[collection] = collection === 'users' ? await withMemberIndex(services.blobs, state, layer) : layer;
  }
  await createItem(services, baseKey(state.connectionId, base.number), base);
}

export async function foldIfNeeded(services: Services, connectionId: number): Promise<void> {
  // A cached state may stand on a base that another worker has since replaced.
  forgetCachedState(services, connectionId);
  const state = await readState(services, connectionId);
  if (needsFolding(state)) await writeBase(services, state);
}
