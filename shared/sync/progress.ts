import type { RecordRef } from '../connectors/contract.ts';
import type { Json } from '../json.ts';
import type { Layer } from '../ledger/layer.ts';
import { ConflictError, type Key, type Services } from '../platform/ports.ts';
import type { ProblemCounts } from '../reconcile/rule-problems.ts';
import { SECOND } from '../time.ts';
import { Turns } from '../turns.ts';
import type { RunCounts, RunMode } from './sync-state.ts';

/** How long a dead worker holds up its run. */
const LEASE_TIME = 20 * SECOND;
const HEARTBEAT = 4 * SECOND;

/** What a run has read and stored so far. */
export interface Staged {
  /** Draft lines, by stored collection. */
  layers: Record<string, Layer[]>;
  /** Objects that hold member lists and the ids of skipped records. */
  sidecars: string[];
  /** Where the source goes on from. */
  cursor?: Json;
  /** Set once all that the source had is staged. */
  isFinished?: boolean;
  watermark?: Json;
  pages: number;
  recordsRead: number;
  skipped: number;
  warnings: string[];
  problems: ProblemCounts;
}

/** What a run fixes before it reads. */
export interface Start {
  at: number;
  mode: RunMode;
  /** The ledger's head: whatever came later is newer than this read may be. */
  head: number;
  /** The definition's. */
  fingerprint: string;
}

/** Saved just before the commit, so that a worker that dies just after it is finished by the next. */
export interface Result {
  counts: RunCounts;
  warnings: string[];
  recheck: RecordRef[];
  /** Whether that list was cut short. */
  hasMoreToRecheck?: boolean;
  watermark?: Json;
}

export interface Progress {
  /** No other worker takes the run before this time. */
  leasedUntil: number;
  /** How often a worker has taken the run, and how often since it last got further. */
  hops: number;
  stalls: number;
  start?: Start;
  staged: Staged;
  /** For display: also counts what is not staged yet. */
  recordsSeen: number;
  /** Why the run is waiting. */
  pause?: string;
  result?: Result;
}

/** Another worker has the run now. This one must stop and change nothing more. */
export class LeaseLostError extends Error {
  override name = 'LeaseLostError';
}

export function nothingStaged(): Staged {
  return { layers: {}, sidecars: [], pages: 0, recordsRead: 0, skipped: 0, warnings: [], problems: {} };
}

export function progressKey(connectionId: number, runId: string): Key {
  return { partition: `progress#${connectionId}`, sort: runId };
}

export async function readProgress(
  services: Services,
  connectionId: number,
  runId: string,
): Promise<Progress | undefined> {
  return (await services.table.get<Progress>(progressKey(connectionId, runId)))?.value;
}

/** The right to work on a run. Every save is conditional on the one before, so two workers cannot both go on. */
export class Lease {
  readonly #services: Services;
  readonly #key: Key;
  readonly #saves = new Turns();
  #version: string | null;
  #heartbeat?: NodeJS.Timeout;
  progress: Progress;
  recordsSeen: number;

  private constructor(services: Services, key: Key, progress: Progress, version: string | null) {
    this.#services = services;
    this.#key = key;
    this.#version = version;
    this.progress = progress;
    this.recordsSeen = progress.staged.recordsRead;
  }

  /** Undefined while another worker has the run, or while it is paused. */
  static async take(services: Services, connectionId: number, runId: string): Promise<Lease | undefined> {
    const key = progressKey(connectionId, runId);
    const item = await services.table.get<Progress>(key);
    const progress = item?.value ?? { leasedUntil: 0, hops: 0, stalls: 0, staged: nothingStaged(), recordsSeen: 0 };
    if (progress.leasedUntil > services.clock.now()) return undefined;
    const lease = new Lease(services, key, progress, item?.version ?? null);
    try {
      await lease.save({ hops: progress.hops + 1, stalls: progress.stalls + 1, pause: undefined });
    } catch (error) {
      if (error instanceof LeaseLostError) return undefined;
      throw error;
    }
    // A heartbeat that fails needs no handling: the next save finds out whether the lease is lost.
    lease.#heartbeat = setInterval(() => lease.save({}).catch(() => {}), HEARTBEAT).unref();
    return lease;
  }

  save(fields: Partial<Progress>): Promise<void> {
    return this.#saves.take(0, async () => {
      const leasedUntil = this.#services.clock.now() + LEASE_TIME;
      const progress = { ...this.progress, leasedUntil, recordsSeen: this.recordsSeen, ...fields };
      try {
        this.#version = await this.#services.table.put(this.#key, progress, { ifVersion: this.#version });
      } catch (error) {
        throw error instanceof ConflictError ? new LeaseLostError('Another worker took over the run.') : error;
      }
      this.progress = progress;
    });
  }

  stopHeartbeat(): void {
    clearInterval(this.#heartbeat);
  }

  /** Lets the next worker take the run from `time` on. */
  release(time: number, fields: Partial<Progress> = {}): Promise<void> {
    this.stopHeartbeat();
    return this.save({ ...fields, leasedUntil: time });
  }
}
