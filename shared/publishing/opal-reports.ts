import * as z from 'zod';
import type { Connection } from '../connections/connection.ts';
import { readState } from '../ledger/state.ts';
import { queueEventWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { publishedLine } from './documents.ts';
import { type Engine, noteEngine } from './engines.ts';
import { parseUpdateId } from './update-id.ts';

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

/** Two failures are by design: a delete's guard on a record that is back, and a fetch of one that has gone. */
async function isFailure(
  services: Services,
  connection: Connection,
  { entry, saved }: OpalReport['reports'][number],
): Promise<boolean> {
  if (saved || entry.save_method === 'PATCH') return false;
  const query = URL.parse(entry.url)?.searchParams;
  const [collection, id] = [query?.get('collection'), query?.get('id')];
  if (!collection || !id || query?.has('gone')) return true;
  return (await publishedLine(await readState(services, connection.id), connection, { collection, id })) !== undefined;
}

/** Records what an OPAL client did with an update, and has the data loaded again if it lacks any. */
export async function takeOpalReport(
  services: Services,
  connection: Connection,
  address: string,
  report: OpalReport,
): Promise<void> {
  const update = parseUpdateId(report.update_id ?? '');
  if (!update || report.reports.length === 0 || connection.deletedAt !== undefined) return;
  const { kind, revision } = update;
  const failures = await Promise.all(
    report.reports.map((one) => (kind === 'probe' ? !one.saved : isFailure(services, connection, one))),
  );
  const hasFailed = failures.includes(true);

  await noteEngine(services, connection.id, { id: address, channel: 'opal' }, (known): Partial<Engine> => {
    if (hasFailed) {
      const message =
        kind === 'probe'
          ? 'OPA has no data at the path: it restarted, or never loaded it.'
          : `The client could not fetch or save revision ${revision}.`;
      const isEmpty = known.isEmpty || kind === 'probe';
      return {
        isFailing: true,
        isEmpty,
        revision: isEmpty ? undefined : known.revision,
        lastFailure: { message, at: services.clock.now() },
      };
    }
    if (kind === 'probe') return known.isEmpty ? { isEmpty: false, isFailing: false } : {};
    if (kind === 'more' || (known.isEmpty && kind !== 'whole')) return {};
    return { isFailing: false, isEmpty: false, revision: Math.max(revision, known.revision ?? 0) };
  });
  // A failed record update is said again anyway.
  if (hasFailed && (kind === 'probe' || kind === 'whole'))
    await queueEventWork(services, { type: 'reload', connectionId: connection.id });
}
