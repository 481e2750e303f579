import type { Connection } from '../connections/connection.ts';
import { fingerprint, type JsonObject } from '../json.ts';
import { emptyState, readState, recordSet, type State } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { staleAfter } from '../sync/frequency.ts';
import { readSyncState } from '../sync/sync-state.ts';
import { timestamp } from '../time.ts';

/** What a connection publishes at one moment. */
export interface Edition {
  connection: Connection;
  state: State;
  /** The newest revision that changed anything published. */
  revision: number;
  metadata: JsonObject;
}

export function editionOf(connection: Connection, state: State, syncedAt: number | undefined): Edition {
  const { lastChange, totals } = state;
  const countOf = (collection: string): number => totals.records[collection] ?? 0;
  const metadata: JsonObject = {
    provider: connection.provider,
    connection_id: connection.id,
    ...(connection.collections.includes('users') && { user_count: countOf('users') }),
    ...(connection.collections.includes('groups') && { group_count: countOf('groups') }),
    record_count: connection.collections.reduce((sum, collection) => sum + countOf(collection), 0),
    revision: lastChange?.number ?? 0,
    ...(lastChange && { last_updated: timestamp(lastChange.at) }),
    ...(syncedAt !== undefined && {
      last_synced: timestamp(syncedAt),
      stale_after: timestamp(staleAfter(connection.syncFrequency, syncedAt)),
    }),
  };
  return { connection, state, revision: lastChange?.number ?? 0, metadata };
}

export async function readEdition(services: Services, connection: Connection): Promise<Edition> {
  // Its ledger may be half purged.
  if (connection.deletedAt !== undefined) return editionOf(connection, emptyState(services, connection.id), undefined);
  // Freshness first, so that it never vouches for a sync whose commit the state lacks.
  const sync = await readSyncState(services, connection.id);
  return editionOf(connection, await readState(services, connection.id), sync?.lastSyncedAt);
}

/** Whether it has neither a record nor a finished sync to tell of. */
export function isBlank({ revision, metadata }: Edition): boolean {
  return revision === 0 && metadata.last_synced === undefined;
}

/** Changes when the document gains or loses a collection, which no list of changed records can express. */
export function shapeOf(connection: Connection): string {
  return fingerprint([connection.id, connection.collections, connection.deletedAt]).slice(0, 8);
}

/** Roughly the size of the document, without building it. */
export function estimatedSize({ connection, state }: Pick<Edition, 'connection' | 'state'>): number {
  return connection.collections.reduce((sum, collection) => sum + recordSet(state, collection).size, 0);
}
