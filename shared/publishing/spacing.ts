import type { Services } from '../platform/ports.ts';
import type { Channel } from './channel.ts';
import { changeOutbox, claimIfDue } from './outbox.ts';

export interface Spacing {
  /** Where the outbox keeps the time of the last sending. */
  field: 'reloadedAt' | 'resentAt' | 'wholeRepeatedAt';
  gap: number;
}

/** Calls `send` unless any instance has within the gap. A sending that gives false, or throws, does not count. */
export async function sendSpaced(
  services: Services,
  { edition: { connection }, outbox }: Channel,
  { field, gap }: Spacing,
  send: () => Promise<boolean>,
): Promise<void> {
  const now = services.clock.now();
  if (!(await claimIfDue(services, connection.id, (current) => now - (current[field] ?? 0) >= gap, { [field]: now })))
    return;
  let isSent = false;
  try {
    isSent = await send();
  } finally {
    if (!isSent) await changeOutbox(services, connection.id, () => ({ [field]: outbox[field] }));
  }
}
