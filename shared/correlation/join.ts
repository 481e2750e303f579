import type { Connection } from '../connections/connection.ts';
import { findConnection } from '../connections/store.ts';
import { fingerprint } from '../json.ts';
import { commit, isEmpty } from '../ledger/commit.ts';
import { isPublished, notesOf, parseLine, toLine } from '../ledger/entry.ts';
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
import { matchValue } from './match.ts';

const MAX_ATTEMPTS = 10;

export interface JoinReport {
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
async function indexBy(
  set: RecordSet,
  valueIn: (line: string) => string | undefined,
): Promise<Map<string | undefined, string[]>> {
  const index = new Map<string | undefined, string[]>();
  await set.visit((line, id) => {
    if (!isPublished(line)) return;
    const value = valueIn(line);
    if (!index.get(value)?.push(id)) index.set(value, [id]);
  });
  return index;
}

/** Keys each record by its one user. A value that two records, or two users, share matches nobody. */
async function matchRecords(
  records: RecordSet,
  users: RecordSet,
  remoteField: string,
): Promise<{ lines: Lines; report: JoinReport }> {
  const usersByValue = await indexBy(users, (line) => matchValue(parseLine(line).record ?? {}, remoteField));
  const recordsByValue = await indexBy(records, (line) => notesOf(line).match);
  const report: JoinReport = {
    matched: 0,
    unmatched: { count: 0, examples: [] },
    ambiguous: { count: 0, examples: [] },
  };
  const lines: Lines = new Map();
  await records.visit((line, sourceId) => {
    if (!isPublished(line)) return;
    const { notes, record } = parseLine(line);
    const [userId, ...otherUsers] = (notes.match !== undefined && usersByValue.get(notes.match)) || [];
    if (userId === undefined || idFault(userId)) return countLoss(report.unmatched, sourceId);
    if (otherUsers.length > 0 || recordsByValue.get(notes.match)?.length !== 1)
      return countLoss(report.ambiguous, sourceId);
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

/**
 * Brings a correlated collection up to date with both sides, in a revision of its own. It does nothing where
 * neither side has changed, so it is safe to call at any time.
 */
export async function join(
  services: Services,
  connection: Connection,
  definition: Definition,
): Promise<{ report: JoinReport; revision?: Revision } | undefined> {
  const { correlate } = definition.options;
  const collection = correlatedCollection(definition);
  if (!correlate || collection === undefined) return undefined;

  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    // Our side first: a join that saw an older remote side then cannot commit after one that saw a newer.
    const state = await readState(services, connection.id);
    const remote = await remoteState(services, connection, correlate.connection_id);
    const records = state.sets.get(storedName(definition, collection));
    if (!records) return undefined;
    const mark = (await services.table.get<JoinMark>(markKey(connection.id)))?.value;
    const seen = { own: state.revision, remote: remote?.lastChange?.number ?? 0, rule: fingerprint(correlate) };
    if (mark?.own === seen.own && mark.remote === seen.remote && mark.rule === seen.rule)
      return { report: mark.report };

    const { lines, report } = await matchRecords(
      records,
      remote ? recordSet(remote, 'users') : state.empty,
      correlate.remote,
    );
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

export function joinWarnings({ unmatched, ambiguous }: JoinReport): string[] {
  const describe = ({ count, examples }: Count, what: string): string[] =>
    count === 0 ? [] : [`${count} record(s) are ${what}, and are not published. Examples: ${examples.join(', ')}`];
  return [
    ...describe(unmatched, 'unmatched: no user of the other connection has their value'),
    ...describe(ambiguous, 'ambiguous: several records or several users have their value'),
  ];
}
