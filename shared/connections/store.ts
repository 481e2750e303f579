import { type ListPage, type PageQuery, pageOf } from '../api/paging.ts';
import { Problem } from '../api/problem.ts';
import type { JsonObject } from '../json.ts';
import { updateItem } from '../platform/items.ts';
import type { Key, Services } from '../platform/ports.ts';
import type { Connection } from './connection.ts';
import { listPathOwners, ownsPath } from './paths.ts';

export function connectionKey(id: number): Key {
  return { partition: `connection#${id}`, sort: 'connection' };
}

export function connectionNotFound(): Problem {
  return new Problem(404, 'connection_not_found', 'That connection does not exist.');
}

export function parseConnectionId(text: string | undefined): number {
  if (!text || !/^[1-9]\d{0,14}$/.test(text)) throw connectionNotFound();
  return Number(text);
}

/** Also finds the marker that a deleted connection leaves. */
export async function readConnection(services: Services, id: number): Promise<Connection | undefined> {
  return (await services.table.get<Connection>(connectionKey(id)))?.value;
}

export async function findConnection(services: Services, id: number): Promise<Connection | undefined> {
  const connection = await readConnection(services, id);
  return connection?.deletedAt === undefined ? connection : undefined;
}

/** With `orDeleted`, a deleted connection counts until another one takes its path. */
export async function getConnection(
  services: Services,
  tenant: string,
  id: number,
  orDeleted = false,
): Promise<Connection> {
  const connection = await readConnection(services, id);
  if (connection?.tenant !== tenant) throw connectionNotFound();
  if (connection.deletedAt === undefined || (orDeleted && (await ownsPath(services, connection)))) return connection;
  throw connectionNotFound();
}

/** Whoever has a path in the tenant's engines, deleted connections too, by id. */
export async function listPublished(services: Services, tenant: string): Promise<Connection[]> {
  const ids = await listPathOwners(services, tenant);
  const connections = await Promise.all(ids.map((id) => readConnection(services, id)));
  return connections.filter((connection) => connection !== undefined);
}

export async function listConnections(services: Services, tenant: string): Promise<Connection[]> {
  return (await listPublished(services, tenant)).filter((connection) => connection.deletedAt === undefined);
}

/** By id. It reads only as many connections as the page needs. */
export async function pageConnections(
  services: Services,
  tenant: string,
  { limit, cursor }: PageQuery,
): Promise<ListPage<Connection>> {
  const ids = (await listPathOwners(services, tenant)).filter((id) => id > (Number(cursor) || 0));
  const found: Connection[] = [];
  while (ids.length > 0 && found.length <= limit) {
    const batch = await Promise.all(ids.splice(0, limit + 1).map((id) => findConnection(services, id)));
    found.push(...batch.filter((connection) => connection !== undefined));
  }
  return pageOf(found, limit, ({ id }) => String(id));
}

/** Changes a connection that is not deleted. `change` returns undefined to leave it. */
export async function changeConnection(
  services: Services,
  id: number,
  change: (connection: Connection) => Connection | undefined,
): Promise<Connection | undefined> {
  return updateItem<Connection>(services, connectionKey(id), (connection) =>
    connection && connection.deletedAt === undefined ? change(connection) : undefined,
  );
}

/** Records how the source last behaved. A disabled connection stays disabled. */
export async function setConnectionStatus(
  services: Services,
  id: number,
  status: 'active' | 'error',
  statusDetail?: string,
): Promise<void> {
  await changeConnection(services, id, (connection) => {
    const isSame = connection.status === status && connection.statusDetail === statusDetail;
    return isSame || connection.status === 'disabled' ? undefined : { ...connection, status, statusDetail };
  });
}

export async function loadConfiguration(services: Services, connection: Connection): Promise<JsonObject> {
  if (!connection.largeValues) return connection.configuration;
  const stored = await services.blobs.get(connection.largeValues);
  if (!stored) throw new Error(`The object ${connection.largeValues} is missing.`);
  return { ...connection.configuration, ...JSON.parse(stored.toString()) };
}
