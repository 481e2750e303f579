import type { Connection } from '../connections/connection.ts';
import type { ConnectionOptions } from '../connections/options.ts';
import { findConnection } from '../connections/store.ts';
import { fingerprint } from '../json.ts';
import { commit, isEmpty } from '../ledger/commit.ts';
import { isPublished, type Notes, notesOf, parseLine, toLine } from '../ledger/entry.ts';
import type { Lines } from '../ledger/layer.ts';
import { idFault } from '../ledger/record-id.ts';
import type { RecordSet } from '../ledger/record-set.ts';
import type { Revision } from '../ledger/revision.ts';
import { readState, recordSet, type State } from '../ledger/state.ts';
import { backOff } from '../platform/items.ts';
import { ConflictError, type Key, type Services } from '../platform/ports.ts';
import { allPairs, compare, type Pair, type Verdict } from '../reconcile/comparison.ts';
import { type Count, countLoss } from '../reconcile/losses.ts';
import { Outcome } from '../reconcile/outcome.ts';
import { correlatedCollection, type Definition, storedName } from '../sources/definition.ts';
import { readSyncState } from '../sync/sync-state.ts';
import { compileMappedField } from './match.ts';

const MAX_ATTEMPTS = 10;
const NO_CANDIDATES =
  'No user of the other connection has a value for correlate.remote. Publish that field with a mapping rule there, and sync it.';

export type Correlate = NonNullable<ConnectionOptions['correlate']>;

export interface JoinReport {
  /** The users that have a value in the remote field. */
  candidates: number;
  matched: number;
  unmatched: Count;
  ambiguous: Count;
}

/** Which revisions of the two sides the published collection reflects. */
interface JoinMark {
  own: number;
  remote: number;
  /** Of the `correlate` setting. */
  rule: string;
  report: JoinReport;
}

function markKey(connectionId: number): Key {
  return { partition: `join#${connectionId}`, sort: 'mark' };
}

/** Ids by the value that they are matched on. */
async function indexBy(set: RecordSet, valueIn: (line: string) => string | undefined): Promise<Map<string, string[]>> {
  const index = new Map<string, string[]>();
  await set.visit((line, id) => {
    const value = isPublished(line) ? valueIn(line) : undefined;
    if (value !== undefined && !index.get(value)?.push(id)) index.set(value, [id]);
  });
  return index;
}

/** Keys each record by its one user. A value that two records, or two users, share matches nobody. */
async function matchRecords(
  records: RecordSet,
  users: RecordSet,
  { local, remote }: Correlate,
): Promise<{ lines: Lines; report: JoinReport }> {
  const readRemote = compileMappedField(remote);
  // A value that was read from another field could equal a stranger's.
  const readLocal = ({ match, matchField }: Notes): string | undefined => (matchField === local ? match : undefined);
  const usersByValue = await indexBy(users, (line) => readRemote(parseLine(line).record ?? {}));
  const recordsByValue = await indexBy(records, (line) => readLocal(notesOf(line)));
  const report: JoinReport = {
    candidates: usersByValue.values().reduce((sum, ids) => sum + ids.length, 0),
    matched: 0,
    unmatched: { count: 0, examples: [] },
    ambiguous: { count: 0, examples: [] },
  };
  const lines: Lines = new Map();
  await records.visit((line, sourceId) => {
    if (!isPublished(line)) return;
    const { notes, record } = parseLine(line);
    const value = readLocal(notes) ?? '';
    const [userId, ...otherUsers] = usersByValue.get(value) ?? [];
    if (userId === undefined || idFault(userId)) return countLoss(report.unmatched, sourceId);
    if (otherUsers.length > 0 || recordsByValue.get(value)?.length !== 1) return countLoss(report.ambiguous, sourceId);
    report.matched++;
    lines.set(userId, toLine({ id: userId, notes: { sourceId }, record }));
  });
  return { lines, report };
}

function takeObserved({ observed }: Pair): Verdict {
  return observed === undefined ? undefined : { line: observed, entry: parseLine(observed) };
}

async function remoteState(services: Services, connection: Connection, remoteId: number): Promise<State | undefined> {
  const remote = await findConnection(services, remoteId);
  return remote?.tenant === connection.tenant ? readState(services, remoteId) : undefined;
}

/** A new setting waits for the full sync that reads the records under it. Applied sooner, it would unkey them all. */
async function settingInForce(
  services: Services,
  connectionId: number,
  definition: Definition,
): Promise<Correlate | undefined> {
  const baseline = (await readSyncState(services, connectionId))?.baseline;
  if (!baseline) return definition.options.correlate;
  return baseline.correlatedCollection === correlatedCollection(definition) ? baseline.correlate : undefined;
}

/**
 * Brings a correlated collection up to date with both sides, in a revision of its own. It does nothing where
 * neither side has changed, so it is safe to call at any time.
 */
export async function join(
  services: Services,
  connection: Connection,
  definition: Definition,
): Promise<{ report: JoinReport; revision?: Revision } | undefined> {
  const collection = correlatedCollection(definition);
  if (collection === undefined) return undefined;

  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    // Our side first: a join that saw an older remote side then cannot commit after one that saw a newer.
    const state = await readState(services, connection.id);
    const correlate = await settingInForce(services, connection.id, definition);
    if (!correlate) return undefined;
    const remote = await remoteState(services, connection, correlate.connection_id);
    const records = state.sets.get(storedName(definition, collection));
    if (!records) return undefined;
    const mark = (await services.table.get<JoinMark>(markKey(connection.id)))?.value;
    const seen = { own: state.revision, remote: remote?.lastChange?.number ?? 0, rule: fingerprint(correlate) };
    if (mark?.own === seen.own && mark.remote === seen.remote && mark.rule === seen.rule)
      return { report: mark.report };

    const { lines, report } = await matchRecords(records, remote ? recordSet(remote, 'users') : state.empty, correlate);
    const outcome = new Outcome(state.totals);
    const pairs = allPairs(recordSet(state, collection), state.empty.with(lines));
    await compare(outcome, {
      blobs: services.blobs,
      connectionId: connection.id,
      collection,
      pairs,
      decide: takeObserved,
    });

    const cause = { type: 'correlation', id: String(correlate.connection_id) } as const;
    const revision = isEmpty(outcome.changes) ? undefined : await commit(services, state, outcome.changes, { cause });
    if (revision || isEmpty(outcome.changes)) {
      const own = revision?.number ?? seen.own;
      await services.table.put<JoinMark>(markKey(connection.id), { ...seen, own, report });
      return { report, revision };
    }
    await backOff(services, attempt);
  }
  throw new ConflictError(`Connection ${connection.id} changes too fast to be joined.`);
}

export function joinWarnings({ candidates, unmatched, ambiguous }: JoinReport): string[] {
  const describe = ({ count, examples }: Count, what: string): string[] =>
    count === 0 ? [] : [`${count} record(s) are ${what}, and are not published. Examples: ${examples.join(', ')}`];
  return [
    ...(candidates === 0 ? [NO_CANDIDATES] : []),
    ...describe(unmatched, 'unmatched: no user of the other connection has their value'),
    ...describe(ambiguous, 'ambiguous: several records or several users have their value'),
  ];
}
