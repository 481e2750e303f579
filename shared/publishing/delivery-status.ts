import * as z from 'zod';
import type { Connection } from '../connections/connection.ts';
import { readRevisions } from '../ledger/revision.ts';
import type { Services } from '../platform/ports.ts';
import { optionalTimestamp, SECOND, timestamp } from '../time.ts';
import { bridgeFault } from './bridge-client.ts';
import { isBridge, readBridgeSetting } from './bridge-setting.ts';
import { readEdition } from './edition.ts';
import { type Engine, listEngines } from './engines.ts';
import { topicsOf } from './entries.ts';
import { completeThrough } from './large-groups.ts';
import { readOutbox } from './outbox.ts';

const engineSchema = z.object({
  id: z.string(),
  channel: z.enum(['opal', 'bundle']),
  status: z.enum(['current', 'behind', 'failing', 'unknown']),
  revision: z.int().nullable(),
  revisions_behind: z.int().nullable(),
  seconds_behind: z.number().nullable(),
  last_seen: z.iso.datetime(),
  last_failure: z.object({ message: z.string(), at: z.iso.datetime() }).nullable(),
});

export const deliveryStatusSchema = z.object({
  connection_id: z.int(),
  bridge_configured: z.boolean(),
  bridge_reachable: z.boolean(),
  topics: z.array(z.string()),
  newest_revision: z.int(),
  last_published_revision: z.int().nullable().describe('The newest one that the bridge accepted.'),
  last_published_at: z.iso.datetime().nullable(),
  delivered_revision: z.int().nullable().describe('The newest one that every reporting engine holds.'),
  last_error: z.string().nullable(),
  engines: z.array(engineSchema),
});

function engineStatus({ isFailing, revision }: Engine, newest: number): z.infer<typeof engineSchema>['status'] {
  if (isFailing) return 'failing';
  if (revision === undefined) return 'unknown';
  return revision < newest ? 'behind' : 'current';
}

/** How long ago the first change that the engine lacks was committed. */
async function secondsBehind(services: Services, connectionId: number, held: number, newest: number): Promise<number> {
  if (held >= newest) return 0;
  const missed = await readRevisions(services, connectionId, { after: held, through: newest, limit: 50 });
  const first = missed.find((revision) => revision.lastChange.number > held) ?? missed.at(-1);
  return (services.clock.now() - (first?.at ?? services.clock.now())) / SECOND;
}

async function viewEngine(
  services: Services,
  connectionId: number,
  engine: Engine,
  newest: number,
): Promise<z.infer<typeof engineSchema>> {
  const { id, channel, revision, lastFailure } = engine;
  return {
    id,
    channel,
    status: engineStatus(engine, newest),
    revision: revision ?? null,
    revisions_behind: revision === undefined ? null : Math.max(0, newest - revision),
    seconds_behind: revision === undefined ? null : await secondsBehind(services, connectionId, revision, newest),
    last_seen: timestamp(engine.seenAt),
    last_failure: lastFailure ? { message: lastFailure.message, at: timestamp(lastFailure.at) } : null,
  };
}

/** Tells what the bridge accepted from what the engines say they hold. */
export async function deliveryStatus(
  services: Services,
  connection: Connection,
): Promise<z.infer<typeof deliveryStatusSchema>> {
  const [setting, { revision }, outbox, engines] = await Promise.all([
    readBridgeSetting(services, connection.tenant),
    readEdition(services, connection),
    readOutbox(services, connection.id),
    listEngines(services, connection.id),
  ]);
  const fault = isBridge(setting) ? await bridgeFault(services, setting) : undefined;
  const held = engines.map((engine) => engine.revision).filter((one) => one !== undefined);
  return {
    connection_id: connection.id,
    bridge_configured: isBridge(setting),
    bridge_reachable: isBridge(setting) && fault === undefined,
    topics: topicsOf(connection, setting),
    newest_revision: revision,
    last_published_revision: outbox?.accepted ? completeThrough(outbox.waitingGroups, outbox.accepted.revision) : null,
    last_published_at: optionalTimestamp(outbox?.accepted?.at),
    delivered_revision: held.length > 0 && held.length === engines.length ? Math.min(...held) : null,
    last_error: outbox?.failure?.message ?? fault ?? null,
    engines: await Promise.all(engines.map((engine) => viewEngine(services, connection.id, engine, revision))),
  };
}
