import type { RecordRef } from '../connectors/contract.ts';
import type { Lines } from '../ledger/layer.ts';
import type { Level } from '../ledger/record-set.ts';
import { MemberIndex } from './member-index.ts';

/** What a read of the source found, mapped but not yet linked. */
export interface Observation {
  /** Draft lines and removals, by stored collection. */
  levels: Map<string, Level[]>;
  members: MemberIndex;
  /** Whether it lists everything, so that what it lacks is gone. */
  isComplete: boolean;
  /** Records that could not be used. They stay as they are stored. */
  skipped: RecordRef[];
  /** Records that the ledger may know better than this read does. They stay too, and are rechecked if they differ. */
  guarded: RecordRef[];
}

/** An observation of a few records that says nothing of any other. */
export function partialObservation(lines: ReadonlyMap<string, Lines>): Observation {
  const levels = new Map([...lines].map(([collection, level]) => [collection, [level]]));
  return { levels, members: new MemberIndex(), isComplete: false, skipped: [], guarded: [] };
}
