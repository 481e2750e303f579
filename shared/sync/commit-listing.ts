import type { RecordRef } from '../connectors/contract.ts';
import { type Changes, combine, commit, isEmpty } from '../ledger/commit.ts';
import { parseLine, removalLine, toDraftLine } from '../ledger/entry.ts';
import type { Lines } from '../ledger/layer.ts';
import { type Cause, type Revision, readRevisions, uniqueRefs, walkBack } from '../ledger/revision.ts';
import { advance, recordSet, type State, withWrites } from '../ledger/state.ts';
import { backOff } from '../platform/items.ts';
import type { Services } from '../platform/ports.ts';
import { partialObservation } from '../reconcile/observation.ts';
import { reconcile } from '../reconcile/reconcile.ts';
import { type Definition, storedName } from '../sources/definition.ts';
import { MINUTE } from '../time.ts';
import type { Start } from './progress.ts';

/** How far a listing may lag behind a read by id. Okta publishes no bound; seconds are usual. */
const LISTING_LAG = 15 * MINUTE;
const MAX_REBASES = 60;

/** What has happened in the ledger that a listing must reckon with. */
export interface Meanwhile {
  /** Read by id since the listing began, or so shortly before that it may not show them yet. */
  guarded: RecordRef[];
  /** The commits of runs since it began: its own, if it got that far, or a later run's. */
  listings: Revision[];
}

export async function readMeanwhile(services: Services, state: State, start: Start): Promise<Meanwhile> {
  const guarded: RecordRef[] = [];
  const listings: Revision[] = [];
  for await (const revision of walkBack(services, state.connectionId, state.revision)) {
    if (revision.number <= start.head && revision.at < start.at - LISTING_LAG) break;
    guarded.push(...(revision.read ?? []));
    if (revision.number > start.head && ['sync', 'deactivations'].includes(revision.cause.type))
      listings.push(revision);
  }
  return { guarded: uniqueRefs(guarded), listings };
}

/** The records as `state` has them, in the form of a fresh read. */
async function observeStored(definition: Definition, state: State, refs: RecordRef[]): Promise<Map<string, Lines>> {
  const lines = new Map<string, Lines>();
  for (const { collection, id } of refs) {
    const name = storedName(definition, collection);
    const stored = await recordSet(state, name).get(id);
    const entry = stored === undefined ? undefined : parseLine(stored);
    const line = entry
      ? toDraftLine({ ...entry, notes: { memberOf: [], ...entry.notes, isDraft: true } })
      : removalLine(id);
    lines.set(name, (lines.get(name) ?? new Map()).set(id, line));
  }
  return lines;
}

export interface ListingCommit {
  definition: Definition;
  /** The state that the changes were worked out against. */
  state: State;
  changes: Changes;
  cause: Cause;
  /** Called before each attempt, with the records that webhooks named during the commit itself. */
  beforeAttempt(overtaken: RecordRef[]): Promise<void>;
}

/**
 * Commits a listing's changes. Comparing a large directory takes seconds, and webhooks go on, so losing the race
 * does not start it again: what the webhooks read is laid over the changes instead. The result is `unchanged`
 * if there is nothing to write, and `outdated` if something other than a webhook came between.
 */
export async function commitListing(
  services: Services,
  listing: ListingCommit,
): Promise<Revision | 'unchanged' | 'outdated'> {
  const { definition, state, cause } = listing;
  const planned = withWrites(state, [listing.changes.levels], listing.changes.totals);
  let [head, changes] = [state, listing.changes];
  let overtaken: RecordRef[] = [];
  for (let attempt = 1; attempt <= MAX_REBASES; attempt++) {
    await listing.beforeAttempt(overtaken);
    if (isEmpty(changes) && head.revision > 0) return 'unchanged';
    const revision = await commit(services, head, changes, { cause });
    if (revision) return revision;

    await backOff(services, attempt);
    const newer = await readRevisions(services, state.connectionId, { after: head.revision });
    if (newer.some((other) => !other.read)) return 'outdated';
    head = advance(head, newer);
    overtaken = uniqueRefs([...overtaken, ...newer.flatMap((other) => other.read ?? [])]);
    const observation = partialObservation(await observeStored(definition, head, overtaken));
    changes = combine(listing.changes, (await reconcile(services, definition, planned, observation)).changes);
  }
  return 'outdated';
}
