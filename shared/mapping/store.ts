import { Problem } from '../api/problem.ts';
import { LIMITS } from '../limits.ts';
import { updateItem } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';
import type { Rules } from './contract.ts';

/** The user's own rules, by collection. */
export type RulesByCollection = Record<string, Rules>;

function rulesKey(connectionId: number): Key {
  return { partition: `mapping#${connectionId}`, sort: 'rules' };
}

export async function loadRules(services: Services, connectionId: number): Promise<RulesByCollection> {
  return (await services.table.get<RulesByCollection>(rulesKey(connectionId)))?.value ?? {};
}

export async function saveRules(
  services: Services,
  connectionId: number,
  collection: string,
  rules: Rules,
): Promise<void> {
  await updateItem<RulesByCollection>(services, rulesKey(connectionId), (current) => {
    const next = { ...current, [collection]: rules };
    if (Buffer.byteLength(JSON.stringify(next)) > LIMITS.mappingBytes) {
      throw new Problem(413, 'mappings_too_large', `A connection's mappings may take ${LIMITS.mappingBytes} bytes.`);
    }
    return next;
  });
}
