import { createHmac } from 'node:crypto';
import type { Connection, SourceSecret } from '../connections/connection.ts';
import type { RecordRef } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import { LIMITS } from '../limits.ts';
import { seal, unseal } from '../oauth/sealing.ts';
import type { Key, Services } from '../platform/ports.ts';

interface CachedRecord {
  record: JsonObject;
  /** Unix milliseconds. */
  expiresAt: number;
}

export interface CacheSlot {
  read(): Promise<CachedRecord | undefined>;
  write(entry: CachedRecord): Promise<void>;
}

/**
 * One record's place in the cache. An entry is encrypted, since it holds on_demand values, and opens only
 * for the `version` that it was written for. So a commit voids every entry without touching one.
 */
export async function cacheSlot(
  services: Services,
  connection: Connection,
  ref: RecordRef,
  version: string,
): Promise<CacheSlot> {
  const { tokenKey } = await services.secrets.read<SourceSecret>(connection.sourceSecret);
  const name = JSON.stringify([ref.collection, ref.id]);
  const key: Key = {
    partition: `cache#${connection.id}`,
    sort: createHmac('sha256', tokenKey).update(name).digest('base64url'),
  };
  const purpose = `lookup ${name} ${version}`;
  return {
    async read() {
      const item = await services.table.get<{ sealed: string }>(key);
      const entry = unseal<CachedRecord>(tokenKey, purpose, item?.value.sealed);
      return entry && entry.expiresAt > services.clock.now() ? entry : undefined;
    },
    async write(entry) {
      if (Buffer.byteLength(JSON.stringify(entry.record)) > LIMITS.recordBytes) return;
      try {
        await services.table.put(key, { sealed: seal(tokenKey, purpose, entry) }, { expiresAt: entry.expiresAt });
      } catch (error) {
        services.log.warn('A live answer could not be cached', { connectionId: connection.id, error });
      }
    },
  };
}
