import { readConnection } from '../connections/store.ts';
import type { Services } from '../platform/ports.ts';
import { type Bridge, isBridge, readBridgeSetting } from './bridge-setting.ts';
import { type Edition, estimatedSize, readEdition } from './edition.ts';
import { changeOutbox, type Outbox, readOutbox } from './outbox.ts';

/** Loading more than this holds up a client's record updates long enough to matter. */
const LARGE_DOCUMENT = 4 * 1024 * 1024;

/** All that an announcement needs. */
export interface Channel {
  bridge: Bridge;
  edition: Edition;
  outbox: Outbox;
}

/** Undefined where the tenant has no bridge. A caller that has just read the outbox passes it in. */
export async function openChannel(
  services: Services,
  connectionId: number,
  justRead?: Outbox,
): Promise<Channel | undefined> {
  const [connection, outbox = {}] = await Promise.all([
    readConnection(services, connectionId),
    justRead ?? readOutbox(services, connectionId),
  ]);
  const bridge = connection && (await readBridgeSetting(services, connection.tenant));
  if (connection && bridge && isBridge(bridge))
    return { bridge, outbox, edition: await readEdition(services, connection) };
  if (outbox.failure) await clearFailure(services, connectionId);
  return undefined;
}

export function clearFailure(services: Services, connectionId: number): Promise<void> {
  return changeOutbox(services, connectionId, () => ({ failure: undefined }));
}

export function isLarge(edition: Edition): boolean {
  return estimatedSize(edition) > LARGE_DOCUMENT;
}
