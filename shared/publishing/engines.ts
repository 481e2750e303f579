import type { RecordRef } from '../connectors/contract.ts';
import { fingerprint } from '../json.ts';
import { updateItem } from '../platform/items.ts';
import type { Services } from '../platform/ports.ts';
import { HOUR, MINUTE } from '../time.ts';

/** OPA takes a new id at each start, so engines that fall silent are forgotten. */
const SILENCE = HOUR;
/** Engines report far more often than anything changes. */
const RENEW_AFTER = 5 * MINUTE;

export interface FailedRecord extends RecordRef {
  isResent?: boolean;
}

/** What one engine last said of one connection. */
export interface Engine {
  /** OPA's own id; for OPAL, whose reports name no client, the address that they come from. */
  id: string;
  channel: 'opal' | 'bundle';
  /** The newest revision that it is known to hold. */
  revision?: number;
  /** The newest that it has reported. `revision` follows once no record is outstanding. */
  reportedRevision?: number;
  /** Those that it could not fetch or save, and still lacks. */
  failedRecords?: FailedRecord[];
  /** Set until it has made up for what failed. */
  isFailing?: boolean;
  /** Set from a failed probe or load until the next whole load: record updates do not make up for one. */
  lacksLoad?: boolean;
  /** The ids of the last whole loads that it failed. A success with one of these is another client's. */
  failedLoads?: string[];
  lastFailure?: { message: string; at: number };
  seenAt: number;
}

export async function listEngines(services: Services, connectionId: number): Promise<Engine[]> {
  return (await services.table.query<Engine>(`engine#${connectionId}`)).map((item) => item.value);
}

export async function noteEngine(
  services: Services,
  connectionId: number,
  identity: Pick<Engine, 'id' | 'channel'>,
  change: (known: Partial<Engine>) => Partial<Engine>,
): Promise<Engine | undefined> {
  const now = services.clock.now();
  return updateItem<Engine>(
    services,
    { partition: `engine#${connectionId}`, sort: fingerprint(identity) },
    (known) => {
      const next = { ...known, ...identity, seenAt: known?.seenAt ?? now, ...change(known ?? {}) };
      const isSame = known && fingerprint(known) === fingerprint(next) && now - known.seenAt < RENEW_AFTER;
      return isSame ? undefined : { ...next, seenAt: now };
    },
    { expiresAt: now + SILENCE },
  );
}
