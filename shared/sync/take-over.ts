import { commit } from '../ledger/commit.ts';
import type { Revision } from '../ledger/revision.ts';
import { readState } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { readMeanwhile } from './commit-listing.ts';
import type { Start } from './progress.ts';

/**
 * For a run whose last worker was about to commit: gives that commit if it was made. Otherwise it takes the next
 * number with an empty revision, so that a worker that was only slow can no longer commit its older read.
 */
export async function findOrForestallCommit(
  services: Services,
  connectionId: number,
  runId: string,
  start: Start,
): Promise<Revision | undefined> {
  for (;;) {
    const state = await readState(services, connectionId);
    const { listings } = await readMeanwhile(services, state, start);
    const own = listings.find(({ cause }) => cause.type === 'sync' && cause.id === runId);
    // A first sync always commits, and so takes the number itself.
    if (own || state.revision === 0) return own;
    const nothing = { levels: {}, touched: [], totals: state.totals };
    if (await commit(services, state, nothing, { cause: { type: 'recheck', id: runId }, read: [] })) return undefined;
  }
}

/** A run that has committed since this one read. It can have failed afterwards, and left this one held. */
export async function findLaterRun(
  services: Services,
  connectionId: number,
  runId: string,
  start: Start,
): Promise<string | undefined> {
  const { listings } = await readMeanwhile(services, await readState(services, connectionId), start);
  return listings.find(({ cause }) => cause.id !== runId)?.cause.id;
}
