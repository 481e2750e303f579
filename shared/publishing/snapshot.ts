import { Problem } from '../api/problem.ts';
import type { Reply, Request } from '../api/route.ts';
import type { Connection } from '../connections/connection.ts';
import { fingerprint } from '../json.ts';
import { revisionAt } from '../ledger/retention.ts';
import { readStateAt } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND, timestamp } from '../time.ts';
import { deliverJson } from './artifacts.ts';
import { documentText, objectText, valueMembers } from './documents.ts';
import { type Edition, editionOf, estimatedSize, shapeOf } from './edition.ts';

/** It has no `last_synced` or `stale_after`: freshness is a property of the present. */
export async function readPastEdition(
  services: Services,
  connection: Connection,
  when: { revision?: number; at?: number },
): Promise<Edition> {
  const revision = when.at === undefined ? when.revision : await revisionAt(services, connection.id, when.at);
  const state = revision === undefined ? undefined : await readStateAt(services, connection.id, revision);
  if (state) return editionOf(connection, state, undefined);
  throw new Problem(
    404,
    'revision_not_found',
    `There is no such state: it never existed, or is older than the ${services.settings.retentionDays} days that are kept.`,
  );
}

export function deliverSnapshot(services: Services, request: Request, edition: Edition): Promise<Reply> {
  const { connection, state, metadata } = edition;
  const changedAt = state.lastChange?.at ?? connection.createdAt;
  const envelope = valueMembers({
    connection_id: connection.id,
    provider: connection.provider,
    connection_type: connection.connectionType,
    timestamp: timestamp(changedAt),
    version: `${connection.id}_${Math.floor(changedAt / SECOND)}`,
    revision: edition.revision,
  });
  const name = `snapshot-${shapeOf(connection)}-${fingerprint(metadata)}`;
  return deliverJson(
    services,
    request,
    { connectionId: connection.id, name, estimatedSize: estimatedSize(edition) },
    () => objectText([...envelope, ['data', documentText(state, connection, { metadata })]]),
  );
}
