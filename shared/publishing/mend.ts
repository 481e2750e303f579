// What follows when clients report that they lack something. It is spaced out, since all clients hear each update
// and one broken client must not keep them busy.
import { uniqueRefs } from '../ledger/revision.ts';
import type { Services } from '../platform/ports.ts';
import { MINUTE, SECOND } from '../time.ts';
import { sendWhole } from './announce.ts';
import { isLarge, openChannel } from './channel.ts';
import { listEngines } from './engines.ts';
import { RECORDS_A_SECOND, repeatInParts } from './repeat-parts.ts';
import { sendSpaced } from './spacing.ts';

const RELOAD_GAP = { small: 30 * SECOND, large: 10 * MINUTE };
const RESEND_GAP = 30 * SECOND;

export async function reload(services: Services, connectionId: number): Promise<void> {
  const channel = await openChannel(services, connectionId);
  if (!channel) return;
  const gap = isLarge(channel.edition) ? RELOAD_GAP.large : RELOAD_GAP.small;
  await sendSpaced(services, channel, { field: 'reloadedAt', gap }, async () => {
    return (await sendWhole(services, channel)).status === 'published';
  });
}

/** Names the records that clients could not fetch or save, and the metadata. */
export async function resendFailed(services: Services, connectionId: number): Promise<void> {
  const channel = await openChannel(services, connectionId);
  const accepted = channel?.outbox.accepted;
  if (!accepted) return;
  await sendSpaced(services, channel, { field: 'resentAt', gap: RESEND_GAP }, async () => {
    const failed = uniqueRefs(
      (await listEngines(services, connectionId)).flatMap((engine) => engine.failedRecords ?? []),
    );
    const records = failed.slice(0, (RECORDS_A_SECOND * RESEND_GAP) / SECOND);
    await repeatInParts(services, channel, { records, completes: accepted.revision, startsAt: services.clock.now() });
    return true;
  });
}
