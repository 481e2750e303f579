import * as z from 'zod';
import type { Connection } from '../connections/connection.ts';
import type { RecordRef } from '../connectors/contract.ts';
import { idFault } from '../ledger/record-id.ts';
import { readState } from '../ledger/state.ts';
import { queueEventWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { afterUpdate, remedyFor, type UpdateResult } from './client-status.ts';
import { isPublishedCollection, publishedLine } from './documents.ts';
import { noteEngine } from './engines.ts';
import { parseUpdateId, type UpdateLabel } from './update-id.ts';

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
  update: UpdateLabel,
  reports: EntryReport[],
): Promise<UpdateResult> {
  const failures = await Promise.all(
    reports.map((one) => (update.kind === 'probe' ? !one.saved : isFailure(services, connection, one))),
  );
  const recordsOf = (some: EntryReport[]): RecordRef[] =>
    some.flatMap((one) => recordOf(one) ?? []).filter((ref) => isPublishedCollection(connection, ref.collection));
  return {
    ...update,
    hasFailed: failures.includes(true),
    failed: recordsOf(reports.filter((_one, index) => failures[index])),
    saved: recordsOf(reports.filter((one) => one.saved)),
  };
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
  const result = await resultOf(services, connection, update, report.reports);
  const engine = await noteEngine(services, connection.id, { id: address, channel: 'opal' }, (known) => {
    const failedRecords = known.failedRecords?.filter((ref) => isPublishedCollection(connection, ref.collection));
    return afterUpdate({ ...known, failedRecords }, result, services.clock.now());
  });
  const remedy = engine && remedyFor(engine, update);
  if (remedy) await queueEventWork(services, { type: remedy, connectionId: connection.id });
}
