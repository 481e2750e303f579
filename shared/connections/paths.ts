import { updateItem } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';
import { MINUTE } from '../time.ts';
import type { Connection } from './connection.ts';

type PathHolder = Pick<Connection, 'id' | 'tenant' | 'namespace' | 'connectionType'>;

/** Says which connection has a policy path. These items are also the tenant's list of connections. */
interface PathClaim {
  connectionId: number;
  claimedAt: number;
}

/** A claim comes just before its connection is stored. After this long, the creator has died. */
const CREATION_GRACE = MINUTE;

function claimKey({ tenant, namespace, connectionType }: PathHolder): Key {
  return { partition: `path#${tenant}`, sort: `${namespace}.${connectionType}` };
}

/** Takes the path unless a live connection has it. Says whether it did. */
export async function claimPath(
  services: Services,
  holder: PathHolder,
  readConnection: (id: number) => Promise<Connection | undefined>,
): Promise<boolean> {
  const claim = await updateItem<PathClaim>(services, claimKey(holder), async (current) => {
    const now = services.clock.now();
    if (current) {
      const owner = await readConnection(current.connectionId);
      const isFree = owner ? owner.deletedAt !== undefined : now - current.claimedAt > CREATION_GRACE;
      if (!isFree) return undefined;
    }
    return { connectionId: holder.id, claimedAt: now };
  });
  return claim?.connectionId === holder.id;
}

/** The id of the connection that now has the holder's path. */
export async function pathOwner(services: Services, holder: PathHolder): Promise<number | undefined> {
  return (await services.table.get<PathClaim>(claimKey(holder)))?.value.connectionId;
}

export async function ownsPath(services: Services, holder: PathHolder): Promise<boolean> {
  return (await pathOwner(services, holder)) === holder.id;
}

export async function listPathOwners(services: Services, tenant: string): Promise<number[]> {
  const claims = await services.table.query<PathClaim>(`path#${tenant}`);
  return claims.map((claim) => claim.value.connectionId).sort((a, b) => a - b);
}
