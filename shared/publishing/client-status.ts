// How each report of an OPAL client changes what is known of it. Clients behind one address share that, so a
// success clears a failed record only once that record has been sent again: it may be another client's success.
import type { RecordRef } from '../connectors/contract.ts';
import { refKey } from '../ledger/revision.ts';
import type { Engine, FailedRecord } from './engines.ts';
import type { UpdateLabel } from './update-id.ts';

/** Past this many, a whole load makes up for them. */
const MAX_FAILED_RECORDS = 100;
const REMEMBERED_LOADS = 5;

/** What a client did with one update. */
export interface UpdateResult extends UpdateLabel {
  hasFailed: boolean;
  failed: RecordRef[];
  saved: RecordRef[];
}

function outstanding(
  { failedRecords = [] }: Partial<Engine>,
  { kind, hasFailed, failed, saved }: UpdateResult,
): FailedRecord[] {
  const savedKeys = new Set(saved.map(refKey));
  const isMended = (record: FailedRecord): boolean =>
    record.isResent === true && ((kind === 'whole' && !hasFailed) || savedKeys.has(refKey(record)));
  const records = [...failedRecords.filter((record) => !isMended(record)), ...failed];
  return [...new Map(records.map((record) => [refKey(record), record])).values()];
}

/** A fetch fails slowly, so what came after it has often been reported already, and has to be taken back. */
function heldDespite(
  { revision: held }: Partial<Engine>,
  { kind, revision, failed }: UpdateResult,
): number | undefined {
  if (held === undefined) return undefined;
  const isInDoubt = kind === 'whole' ? held > revision : failed.length > 0 && held >= revision;
  return isInDoubt ? Math.max(0, revision - 1) : held;
}

function afterFailure(known: Partial<Engine>, result: UpdateResult, at: number): Partial<Engine> {
  if (result.kind === 'probe') {
    const lastFailure = { message: 'OPA has no data at the path: it restarted, or never loaded it.', at };
    return {
      isFailing: true,
      lacksLoad: true,
      failedRecords: [],
      revision: undefined,
      reportedRevision: undefined,
      lastFailure,
    };
  }
  const failedRecords = outstanding(known, result);
  const lacksLoad = known.lacksLoad || result.kind === 'whole' || failedRecords.length > MAX_FAILED_RECORDS;
  return {
    isFailing: true,
    lacksLoad,
    failedRecords: lacksLoad ? [] : failedRecords,
    ...(result.kind === 'whole' && { failedLoads: [...(known.failedLoads ?? []), result.id].slice(-REMEMBERED_LOADS) }),
    revision: heldDespite(known, result),
    lastFailure: { message: `The client could not fetch or save revision ${result.revision}.`, at },
  };
}

function afterSuccess(known: Partial<Engine>, result: UpdateResult): Partial<Engine> {
  const { kind, revision } = result;
  if (kind === 'probe') return { failedRecords: known.failedRecords?.map((record) => ({ ...record, isResent: true })) };
  if (known.lacksLoad && (kind !== 'whole' || known.failedLoads?.includes(result.id))) return {};
  const failedRecords = outstanding(known, result);
  if (kind === 'more') return { failedRecords };
  const reportedRevision = Math.max(revision, known.reportedRevision ?? known.revision ?? 0);
  const isFailing = failedRecords.length > 0;
  return {
    isFailing,
    lacksLoad: false,
    failedLoads: undefined,
    failedRecords,
    reportedRevision,
    revision: isFailing ? known.revision : reportedRevision,
  };
}

export function afterUpdate(known: Partial<Engine>, result: UpdateResult, at: number): Partial<Engine> {
  return result.hasFailed ? afterFailure(known, result, at) : afterSuccess(known, result);
}

/** A failed record is left to the repeats until the next probe, and from then on is named again at each. */
export function remedyFor({ lacksLoad, isFailing }: Engine, { kind }: UpdateLabel): 'reload' | 'resend' | undefined {
  if (lacksLoad) return kind === 'probe' || kind === 'whole' ? 'reload' : undefined;
  return isFailing && kind === 'probe' ? 'resend' : undefined;
}
