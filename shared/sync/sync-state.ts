import type { Connection } from '../connections/connection.ts';
import type { Correlate, JoinReport } from '../correlation/join.ts';
import type { Json, JsonObject } from '../json.ts';
import { sortableNumber, updateItem } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';
import { MINUTE } from '../time.ts';
import { nextDue } from './frequency.ts';
import type { Hold } from './guard.ts';

export const RUN_MODES = ['full', 'incremental'] as const;
export type RunMode = (typeof RUN_MODES)[number];
export const RUN_STATUSES = ['queued', 'running', 'success', 'failed', 'held', 'rejected'] as const;

export interface RunCounts {
  recordsRead: number;
  added: number;
  changed: number;
  removed: number;
  skipped: number;
}

export interface Run {
  id: string;
  mode: RunMode;
  trigger: 'manual' | 'schedule' | 'webhook' | 'publish';
  status: (typeof RUN_STATUSES)[number];
  queuedAt: number;
  startedAt?: number;
  finishedAt?: number;
  counts?: RunCounts;
  revision?: number;
  warnings?: string[];
  error?: string;
  /** Why the guard held it. */
  hold?: Hold;
  /** Who let a held run through. */
  approvedBy?: string;
  drift?: JsonObject[];
  correlation?: JoinReport;
}

/** What the last successful run left for the next one. */
export interface Baseline {
  /** The definition's fingerprint. */
  fingerprint: string;
  watermark?: Json;
  /** `Mapper.fingerprints` by collection, to tell a loss that a mapping change asked for. */
  rules: Record<string, Record<string, string>>;
  correlatedCollection?: string;
  correlate?: Correlate;
}

/** One item for each connection. Having the runs in it makes "one run at a time" a single conditional write. */
export interface SyncState {
  connectionId: number;
  /** The first is the current run. */
  queue: Run[];
  /** The run that waits for approval. */
  held?: { runId: string; at: number };
  baseline?: Baseline;
  /** When the last successful run began to read: the data is at least that new. */
  lastSyncedAt?: number;
  lastFullAt?: number;
  lastDueAt?: number;
  lastRunAt?: number;
  runCount: number;
  errorCount: number;
  lastError?: string;
  housekeptAt: number;
}

/** While a run is held every run is full, and each replaces the one that a person may be looking at. */
const PAUSE_WHILE_HELD = 15 * MINUTE;

export function syncStateKey(connectionId: number): Key {
  return { partition: 'sync#all', sort: sortableNumber(connectionId) };
}

export async function readSyncState(services: Services, connectionId: number): Promise<SyncState | undefined> {
  return (await services.table.get<SyncState>(syncStateKey(connectionId)))?.value;
}

export async function createSyncState(services: Services, connectionId: number): Promise<void> {
  const state: SyncState = { connectionId, queue: [], runCount: 0, errorCount: 0, housekeptAt: services.clock.now() };
  await services.table.put(syncStateKey(connectionId), state);
}

/** `change` returns the fields to set, or undefined to write nothing. A purged connection stays purged. */
export function changeSyncState(
  services: Services,
  connectionId: number,
  change: (state: SyncState) => Partial<SyncState> | undefined,
): Promise<SyncState | undefined> {
  return updateItem<SyncState>(services, syncStateKey(connectionId), (state) => {
    const fields = state && change(state);
    return state && fields && { ...state, ...fields };
  });
}

export function nextRunAt(connection: Connection, state: SyncState | undefined): number | undefined {
  if (!connection.syncEnabled || connection.status === 'disabled') return undefined;
  const due = nextDue(connection.syncFrequency, Math.max(connection.scheduledAt, state?.lastDueAt ?? 0));
  return due !== undefined && state?.held ? Math.max(due, state.held.at + PAUSE_WHILE_HELD) : due;
}
