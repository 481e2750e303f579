import * as z from 'zod';
import type { Connection } from '../connections/connection.ts';
import { readState } from '../ledger/state.ts';
import { queueEventWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { publishedLine } from './documents.ts';
import { type Engine, noteEngine } from './engines.ts';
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

function afterFailure(known: Partial<Engine>, { kind, revision }: UpdateLabel, at: number): Partial<Engine> {
  if (kind === 'probe') {
    const message = 'OPA has no data at the path: it restarted, or never loaded it.';
    return { isFailing: true, lacksLoad: true, revision: undefined, lastFailure: { message, at } };
  }
  const message = `The client could not fetch or save revision ${revision}.`;
  return { isFailing: true, lacksLoad: known.lacksLoad || kind === 'whole', lastFailure: { message, at } };
}

function afterSuccess(known: Partial<Engine>, { kind, revision }: UpdateLabel): Partial<Engine> {
  const isCaughtUp = kind === 'whole' || (kind === 'changes' && !known.lacksLoad);
  return isCaughtUp ? { isFailing: false, lacksLoad: false, revision: Math.max(revision, known.revision ?? 0) } : {};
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
  const { kind } = update;
  const failures = await Promise.all(
    report.reports.map((one) => (kind === 'probe' ? !one.saved : isFailure(services, connection, one))),
  );
  const hasFailed = failures.includes(true);

  const engine = await noteEngine(services, connection.id, { id: address, channel: 'opal' }, (known) =>
    hasFailed ? afterFailure(known, update, services.clock.now()) : afterSuccess(known, update),
  );
  // A failed record update needs no load: it is said again anyway.
  if (engine?.lacksLoad && (kind === 'probe' || kind === 'whole')) {
    await queueEventWork(services, { type: 'reload', connectionId: connection.id });
  }
}
