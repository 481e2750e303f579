import { purgeConnection } from '../connections/purge.ts';
import { findConnection } from '../connections/store.ts';
import { foldIfNeeded } from '../ledger/fold.ts';
import type { SyncMessage } from '../messages.ts';
import type { Services } from '../platform/ports.ts';
import { loadDefinition } from '../sources/definition.ts';
import { executeRun } from '../sync/execute-run.ts';
import { keepHouse } from '../sync/housekeeping.ts';
import { propagate } from '../sync/propagate.ts';

async function followRemote(services: Services, connectionId: number): Promise<void> {
  const connection = await findConnection(services, connectionId);
  if (connection) await propagate(services, connection, await loadDefinition(services, connection), []);
}

export function doSyncWork(services: Services, { type, connectionId }: SyncMessage, deadline: number): Promise<void> {
  switch (type) {
    case 'run':
      return executeRun(services, connectionId, deadline);
    case 'join':
      return followRemote(services, connectionId);
    case 'fold':
      return foldIfNeeded(services, connectionId);
    case 'housekeeping':
      return keepHouse(services, connectionId);
    case 'purge':
      return purgeConnection(services, connectionId);
  }
}
