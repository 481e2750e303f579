import { createItem } from '../platform/items.ts';
import type { Services } from '../platform/ports.ts';
import { LayerWriter } from './layer.ts';
import { type Base, baseKey } from './revision.ts';
import { forgetCachedState, readState, type State } from './state.ts';

export const MAX_TAIL_REVISIONS = 250;
const MAX_LEVELS = 8;

export function needsFolding(state: State): boolean {
  const deepest = Math.max(0, ...[...state.sets.values()].map((set) => set.levels.length));
  return state.revision - state.base > MAX_TAIL_REVISIONS || deepest > MAX_LEVELS;
}

/** Stores the state as a base. It only makes reads quicker: nothing waits for it. */
export async function writeBase(services: Services, state: State): Promise<void> {
  const base: Base = { number: state.revision, at: services.clock.now(), layers: {} };
  for (const [collection, set] of state.sets) {
    const [only, ...others] = set.levels;
    if (only && !(only instanceof Map) && others.length === 0) {
      base.layers[collection] = only;
      continue;
    }
    const writer = new LayerWriter(services.blobs, state.connectionId);
    for await (const lines of set.scan()) await writer.add(lines);
    base.layers[collection] = await writer.finish();
  }
  await createItem(services, baseKey(state.connectionId, base.number), base);
}

export async function foldIfNeeded(services: Services, connectionId: number): Promise<void> {
  // A cached state may stand on a base that another worker has since replaced.
  forgetCachedState(services, connectionId);
  const state = await readState(services, connectionId);
  if (needsFolding(state)) await writeBase(services, state);
}
