import pMap from 'p-map';
import type { RecordRef } from '../connectors/contract.ts';
import { SourceError } from '../connectors/source-error.ts';
import { commit } from '../ledger/commit.ts';
import { groupGraphOf } from '../ledger/group-graph.ts';
import { type Cause, type Revision, refKey, uniqueRefs } from '../ledger/revision.ts';
import {
  outlinesOf,
  presumedState,
  readState,
  recordSet,
  rememberCommit,
  type State,
  withWrites,
} from '../ledger/state.ts';
import { perStore } from '../per-store.ts';
import { backOff } from '../platform/items.ts';
import { ConflictError, type Services } from '../platform/ports.ts';
import { Drafts } from '../reconcile/drafts.ts';
import { partialObservation } from '../reconcile/observation.ts';
import type { Outcome } from '../reconcile/outcome.ts';
import { reconcile } from '../reconcile/reconcile.ts';
import { type Definition, storedName } from '../sources/definition.ts';
import type { OpenedSource } from '../sources/open-source.ts';
import { Turns } from '../turns.ts';
import { readUnknownGroups } from './live-records.ts';

const READS_AT_ONCE = 4;
const MAX_READS = 10;
const MAX_COMMIT_ATTEMPTS = 60;

const commitTurns = perStore(() => new Turns());

/** Records read by id, and the head that was noted before they were. */
interface Read {
  head: State;
  refs: RecordRef[];
  drafts: Drafts;
}

/** Downloads what the comparison will need while the source is still answering. That will meet any failure again. */
function preload(definition: Definition, state: State, refs: RecordRef[]): Promise<unknown> {
  const first = refs.slice(0, READS_AT_ONCE);
  return Promise.allSettled(first.map((ref) => recordSet(state, storedName(definition, ref.collection)).get(ref.id)));
}

async function readById(opened: OpenedSource, state: State, refs: RecordRef[]): Promise<Read> {
  const drafts = new Drafts(opened);
  const [records] = await Promise.all([
    pMap(refs, (ref) => opened.source.readRecord(ref), { concurrency: READS_AT_ONCE }),
    preload(opened, state, refs),
  ]);
  const found = records.filter((record) => record !== undefined);
  const groups = opened.hasMemberships
    ? await readUnknownGroups(opened.source, await groupGraphOf(recordSet(state, 'groups')), found)
    : [];
  for (const [index, ref] of refs.entries()) if (!records[index]) drafts.remove(ref);
  for (const record of [...found, ...groups]) drafts.add(record);
  return { head: state, refs: uniqueRefs([...refs, ...found, ...groups]), drafts };
}

/** Whether the outcome would overwrite a record that someone else has written since it was read. */
async function overwritesNewer(
  services: Services,
  definition: Definition,
  read: Read,
  state: State,
  outcome: Outcome,
): Promise<boolean> {
  if (state.revision === read.head.revision) return false;
  const since = await outlinesOf(services, state, { after: read.head.revision, through: state.revision });
  const hasListing = since.some((revision) => !revision.read && revision.cause.type !== 'correlation');
  const named = new Set(since.flatMap((revision) => revision.read ?? []).map(refKey));
  const next = withWrites(state, [outcome.levels], outcome.totals);
  for (const { collection, id } of read.refs.filter((ref) => hasListing || named.has(refKey(ref)))) {
    const name = storedName(definition, collection);
    if ((await recordSet(state, name).get(id)) !== (await recordSet(next, name).get(id))) return true;
  }
  return false;
}

/** Undefined if the records have to be read again. */
async function commitRead(
  services: Services,
  definition: Definition,
  connectionId: number,
  read: Read,
  cause: Cause,
): Promise<Revision | undefined> {
  for (let attempt = 1; attempt <= MAX_COMMIT_ATTEMPTS; attempt++) {
    const state = attempt === 1 ? presumedState(services, read.head) : await readState(services, connectionId);
    const outcome = await reconcile(services, definition, state, partialObservation(read.drafts.lines));
    if (await overwritesNewer(services, definition, read, state, outcome)) return undefined;
    // Committed even with no change: naming the records is what stops a slower reader from overwriting them.
    const revision = await commit(services, state, outcome.changes, { cause, read: read.refs });
    if (revision) {
      rememberCommit(services, connectionId, revision);
      return revision;
    }
    if (attempt > 1) await backOff(services, attempt - 1);
  }
  return undefined;
}

/** Reads records again from the source and commits them. `unusable` says which of them could not be mapped. */
export async function refreshRecords(
  services: Services,
  connectionId: number,
  opened: OpenedSource,
  refs: RecordRef[],
  cause: Cause,
): Promise<{ revision: Revision; unusable?: SourceError }> {
  for (let attempt = 1; attempt <= MAX_READS; attempt++) {
    const read = await readById(opened, await readState(services, connectionId), refs);
    const revision = await commitTurns(services.table).take(connectionId, () =>
      commitRead(services, opened, connectionId, read, cause),
    );
    if (!revision) continue;
    const [skipped] = read.drafts.skipped;
    return {
      revision,
      unusable:
        skipped && new SourceError('malformed', `The record ${skipped.id ?? ''} cannot be used: ${skipped.reason}`),
    };
  }
  throw new ConflictError('Other writers kept changing the same records.');
}
