import type { Connection } from '../connections/connection.ts';
import { listFollowers } from '../correlation/followers.ts';
import { type JoinReport, join } from '../correlation/join.ts';
import type { Revision } from '../ledger/revision.ts';
import { queueSyncWork } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { announce } from '../publishing/announce.ts';
import type { Definition } from '../sources/definition.ts';

async function tellOthers(services: Services, connection: Connection, revisions: Revision[]): Promise<void> {
  const changed = revisions.filter((revision) => revision.lastChange.number === revision.number);
  if (changed.length === 0) return;
  for (const { number, cause, touched, totals } of changed) {
    await services.events.emit('Data Changed', {
      tenant: connection.tenant,
      connection_id: connection.id,
      provider: connection.provider,
      revision: number,
      cause: { ...cause },
      // Not the ids: a key can be an attribute's value, such as an e-mail address.
      records_changed: touched?.length ?? null,
      record_counts: Object.fromEntries(connection.collections.map((name) => [name, totals.records[name] ?? 0])),
    });
  }
  for (const follower of await listFollowers(services, connection.id)) {
    await queueSyncWork(services, { type: 'join', connectionId: follower });
  }
}

/** What follows any commit: the join, the announcement, the event out, and the connections keyed by this one. */
export async function propagate(
  services: Services,
  connection: Connection,
  definition: Definition,
  revisions: (Revision | undefined)[],
): Promise<JoinReport | undefined> {
  const committed = revisions.filter((revision) => revision !== undefined);
  try {
    const joined = await join(services, connection, definition);
    if (joined?.revision) committed.push(joined.revision);
    for (const { number, cause } of committed) {
      services.log.info('Committed', { connection_id: connection.id, revision: number, cause });
    }
    await announce(services, connection.id);
    return joined?.report;
  } finally {
    // Upkeep makes up for a failed join or announcement, but a retry would find no change to tell of.
    await tellOthers(services, connection, committed);
  }
}
