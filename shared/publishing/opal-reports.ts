import * as z from 'zod';
import type { Connection } from '../connections/connection.ts';
import type { RecordRef } from '../connectors/contract.ts';
import { idFault } from '../ledger/record-id.ts';
import { refKey, uniqueRefs } from '../ledger/revision.ts';
import { readState } from '../ledger/state.ts';
import { queueEventWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { isPublishedCollection, publishedLine } from './documents.ts';
import { type Engine, noteEngine } from './engines.ts';
import { parseUpdateId, type UpdateKind, type UpdateLabel } from './update-id.ts';

/** Only these fields are kept: a report also repeats each entry's headers, fetch token and all. */
export const opalReportSchema = z.object({
  update_id: z.string().nullish(),
  reports: z.array(
    z.object({
      entry: z.object({ url: z.string(), save_method: z.string().nullish() }),
      fetched: z.boolean().nullish(),
      saved: z.boolean().nullish(),
    }),
  ),
});
type OpalReport = z.infer<typeof opalReportSchema>;

type EntryReport = OpalReport['reports'][number];

/** Past this many, a whole load makes up for them. */
const MAX_FAILED_RECORDS = 100;

/** What a client did with the entries of one update. */
interface Result {
  hasFailed: boolean;
  failed: RecordRef[];
  done: RecordRef[];
}

function recordOf({ entry }: EntryReport): RecordRef | undefined {
  const query = URL.parse(entry.url)?.searchParams;
  const [collection, id] = [query?.get('collection'), query?.get('id')];
  return collection && id && !idFault(id) ? { collection, id } : undefined;
}

/** Two failures are by design: a delete's guard on a record that is back, and a fetch of one that has gone. */
async function isFailure(services: Services, connection: Connection, report: EntryReport): Promise<boolean> {
  if (report.saved || report.entry.save_method === 'PATCH') return false;
  const ref = recordOf(report);
  if (!ref || URL.parse(report.entry.url)?.searchParams.has('gone')) return true;
  return (await publishedLine(await readState(services, connection.id), connection, ref)) !== undefined;
}

async function resultOf(
  services: Services,
  connection: Connection,
  kind: UpdateKind,
  reports: EntryReport[],
): Promise<Result> {
  const failures = await Promise.all(
    reports.map((one) => (kind === 'probe' ? !one.saved : isFailure(services, connection, one))),
  );
  const recordsWhere = (hasFailed: boolean): RecordRef[] =>
    reports
      .flatMap((one, index) => (failures[index] === hasFailed && recordOf(one)) || [])
      .filter(({ collection }) => isPublishedCollection(connection, collection));
  return { hasFailed: failures.includes(true), failed: recordsWhere(true), done: recordsWhere(false) };
}

function outstanding({ failedRecords = [] }: Partial<Engine>, { failed, done }: Result): RecordRef[] {
  const mended = new Set(done.map(refKey));
  return uniqueRefs([...failedRecords.filter((ref) => !mended.has(refKey(ref))), ...failed]);
}

function afterFailure(
  known: Partial<Engine>,
  { kind, revision }: UpdateLabel,
  result: Result,
  at: number,
): Partial<Engine> {
  if (kind === 'probe') {
    const message = 'OPA has no data at the path: it restarted, or never loaded it.';
    return {
      isFailing: true,
      lacksLoad: true,
      revision: undefined,
      reportedRevision: undefined,
      lastFailure: { message, at },
    };
  }
  const failedRecords = outstanding(known, result);
  const lacksLoad = known.lacksLoad || kind === 'whole' || failedRecords.length > MAX_FAILED_RECORDS;
  const message = `The client could not fetch or save revision ${revision}.`;
  return { isFailing: true, lacksLoad, failedRecords: lacksLoad ? [] : failedRecords, lastFailure: { message, at } };
}

function afterSuccess(known: Partial<Engine>, { kind, revision }: UpdateLabel, result: Result): Partial<Engine> {
  const reportedRevision = Math.max(revision, known.reportedRevision ?? known.revision ?? 0);
  const caughtUp = {
    isFailing: false,
    lacksLoad: false,
    failedRecords: [],
    revision: reportedRevision,
    reportedRevision,
  };
  if (kind === 'whole') return { ...caughtUp, loadedRevision: Math.max(revision, known.loadedRevision ?? 0) };
  if (kind === 'probe' || known.lacksLoad) return {};
  const failedRecords = outstanding(known, result);
  if (kind === 'more') return { failedRecords };
  return failedRecords.length > 0 ? { failedRecords, reportedRevision } : caughtUp;
}

/** A failed record is left to the repeats until the next probe, and from then on is named again at each. */
function remedyFor({ lacksLoad, isFailing }: Engine, kind: UpdateKind): 'reload' | 'resend' | undefined {
  if (lacksLoad) return kind === 'probe' || kind === 'whole' ? 'reload' : undefined;
  return isFailing && kind === 'probe' ? 'resend' : undefined;
}

/** Records what an OPAL client did with an update, and has what it lacks sent again. */
export async function takeOpalReport(
  services: Services,
  connection: Connection,
  address: string,
  report: OpalReport,
): Promise<void> {
  const update = parseUpdateId(report.update_id ?? '');
  if (!update || report.reports.length === 0 || connection.deletedAt !== undefined) return;
  const result = await resultOf(services, connection, update.kind, report.reports);
  const engine = await noteEngine(services, connection.id, { id: address, channel: 'opal' }, (known) =>
    result.hasFailed ? afterFailure(known, update, result, services.clock.now()) : afterSuccess(known, update, result),
  );
  const remedy = engine && remedyFor(engine, update.kind);
  if (remedy) await queueEventWork(services, { type: remedy, connectionId: connection.id });
}
