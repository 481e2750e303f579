import type { Partition } from './names.ts';
import { ConflictError, type Key, type PutOptions, type Services } from './ports.ts';

const MAX_ATTEMPTS = 40;

/** A whole number as a sort key that orders like the number. */
export function sortableNumber(value: number): string {
  return String(value).padStart(15, '0');
}

/** Waits a random, growing time, so that writers who collided do not collide again. */
export function backOff(services: Pick<Services, 'clock'>, attempt: number): Promise<void> {
  return services.clock.sleep(Math.random() * Math.min(250, 4 * 2 ** attempt));
}

/**
 * Reads an item, changes it and writes it back, again whenever another writer came between.
 * `change` returns undefined to write nothing. The result is the value that then stands.
 */
export async function updateItem<T>(
  services: Pick<Services, 'table' | 'clock'>,
  key: Key,
  change: (current: T | undefined) => T | undefined | Promise<T | undefined>,
  options: Pick<PutOptions, 'expiresAt'> = {},
): Promise<T | undefined> {
  for (let attempt = 1; ; attempt++) {
    const item = await services.table.get<T>(key);
    const next = await change(item?.value);
    if (next === undefined) return item?.value;
    try {
      await services.table.put(key, next, { ...options, ifVersion: item?.version ?? null });
      return next;
    } catch (error) {
      if (!(error instanceof ConflictError) || attempt === MAX_ATTEMPTS) throw error;
      await backOff(services, attempt);
    }
  }
}

/** Writes the item unless one is there. Says whether it did. */
export async function createItem<T>(
  services: Pick<Services, 'table'>,
  key: Key,
  value: T,
  options: Pick<PutOptions, 'expiresAt'> = {},
): Promise<boolean> {
  try {
    await services.table.put(key, value, { ...options, ifVersion: null });
    return true;
  } catch (error) {
    if (error instanceof ConflictError) return false;
    throw error;
  }
}

export async function deletePartition(services: Pick<Services, 'table'>, partition: Partition): Promise<void> {
  for (;;) {
    const items = await services.table.query(partition, { limit: 25 });
    if (items.length === 0) return;
    await Promise.all(items.map((item) => services.table.delete(item.key)));
  }
}
