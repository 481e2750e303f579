import type { RecordRef } from '../connectors/contract.ts';
import { parseLine } from '../ledger/entry.ts';
import { type Revision, uniqueRefs } from '../ledger/revision.ts';
import { readState, type State } from '../ledger/state.ts';
import { ConflictError, type Services } from '../platform/ports.ts';
import { isMarkedInactive } from '../reconcile/losses.ts';
import { type Observation, partialObservation } from '../reconcile/observation.ts';
import type { Outcome } from '../reconcile/outcome.ts';
import { reconcile } from '../reconcile/reconcile.ts';
import { RuleProblems } from '../reconcile/rule-problems.ts';
import { type Definition, storedName } from '../sources/definition.ts';
import { commitListing, readMeanwhile } from './commit-listing.ts';
import { findHold, type Hold } from './guard.ts';
import type { Lease, Result, Start } from './progress.ts';
import type { Staging } from './staging.ts';
import type { Baseline, Run } from './sync-state.ts';

const MAX_COMPARISONS = 5;
/** Past this, a full run is cheaper than reading each record, and the list would not fit the item. */
const MAX_RECHECKS = 2000;

export interface Settling {
  connectionId: number;
  definition: Definition;
  run: Run;
  start: Start;
  baseline?: Baseline;
  staging: Staging;
  lease: Lease;
}

export type Settlement =
  | { status: 'success'; result: Result; revision?: Revision }
  | { status: 'held'; result: Result; revision?: Revision; hold: Hold };

function resultOf({ staged }: Staging, outcome: Outcome, problems: RuleProblems, overtaken: RecordRef[] = []): Result {
  const recheck = uniqueRefs([...outcome.recheck, ...overtaken]);
  return {
    counts: { recordsRead: staged.recordsRead, skipped: staged.skipped, ...outcome.counts },
    warnings: [...staged.warnings, ...problems.warnings.slice(0, 20), ...outcome.warnings.slice(0, 20)],
    recheck: recheck.slice(0, MAX_RECHECKS),
    hasMoreToRecheck: recheck.length > MAX_RECHECKS,
    watermark: staged.watermark,
  };
}

/** Those of the records that the read itself shows as deactivated. */
async function deactivatedAmong(
  definition: Definition,
  state: State,
  { levels }: Observation,
  refs: RecordRef[],
): Promise<RecordRef[]> {
  const deactivated: RecordRef[] = [];
  for (const ref of refs) {
    const line = await state.empty.with(...(levels.get(storedName(definition, ref.collection)) ?? [])).get(ref.id);
    const entry = line === undefined ? undefined : parseLine(line);
    if (entry && (!entry.record || isMarkedInactive(entry.record))) deactivated.push(ref);
  }
  return deactivated;
}

/** A hold is no reason to leave access with someone whom the source has shut out. */
async function commitStatedRemovals(
  services: Services,
  settling: Settling,
  state: State,
  held: Outcome,
  result: Result,
): Promise<Revision | 'unchanged' | 'outdated'> {
  if (held.statedRemovals.size === 0) return 'unchanged';
  const { definition, run, lease } = settling;
  const { changes } = await reconcile(services, definition, state, partialObservation(held.statedRemovals));
  const cause = { type: 'deactivations', id: run.id } as const;
  return commitListing(services, { definition, state, changes, cause, beforeAttempt: () => lease.save({ result }) });
}

/** Compares a finished listing with the ledger, then commits it or holds it. */
export async function settle(services: Services, settling: Settling): Promise<Settlement> {
  const { connectionId, definition, run, start, staging, lease } = settling;
  const observed = await staging.observe();
  for (let attempt = 1; attempt <= MAX_COMPARISONS; attempt++) {
    const state = await readState(services, connectionId);
    const { guarded } = await readMeanwhile(services, state, start);
    const problems = new RuleProblems(staging.problems.counts);
    const observation = { ...observed, guarded, isComplete: start.mode === 'full' };
    const outcome = await reconcile(services, definition, state, observation, problems);
    const hold = run.approvedBy
      ? undefined
      : findHold(definition, settling.baseline, state.totals, observation, outcome);

    let result = resultOf(staging, outcome, problems);
    if (hold) result.recheck = await deactivatedAmong(definition, state, observation, result.recheck);
    const committed = hold
      ? await commitStatedRemovals(services, settling, state, outcome, result)
      : await commitListing(services, {
          definition,
          state,
          changes: outcome.changes,
          cause: { type: 'sync', id: run.id },
          // Saving also proves that the run is still this worker's.
          beforeAttempt(overtaken) {
            result = resultOf(staging, outcome, problems, overtaken);
            return lease.save({ result });
          },
        });
    if (committed === 'outdated') continue;
    const revision = committed === 'unchanged' ? undefined : committed;
    return hold ? { status: 'held', result, revision, hold } : { status: 'success', result, revision };
  }
  throw new ConflictError('Other writers kept changing the ledger.');
}
