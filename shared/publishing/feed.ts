import { json, type Reply, type Request } from '../api/route.ts';
import type { Connection } from '../connections/connection.ts';
import { pathOwner } from '../connections/paths.ts';
import { readConnection } from '../connections/store.ts';
import type { RecordRef } from '../connectors/contract.ts';
import { fingerprint } from '../json.ts';
import { readState } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { deliverJson } from './artifacts.ts';
import { documentText, publishedTexts } from './documents.ts';
import { estimatedSize, isBlank, readEdition, shapeOf } from './edition.ts';

/** Only a whole load writes this, so an engine that lacks it has lost its data. */
const LOAD_MARK = { _meta: { ping: 0 } };
const TOMBSTONE = { _deleted: true };
const LARGE_RECORD = 256 * 1024;

/** OPAL writes nothing for `null`, and unlike for a 404 it does not stall. */
const LEAVE_IT = json(null);

/** A client that still polls this entry must not wipe a successor's data, but one that has none yet replaces nothing. */
async function feedDeleted(services: Services, connection: Connection): Promise<Reply> {
  const ownerId = await pathOwner(services, connection);
  const owner = ownerId === undefined ? undefined : await readConnection(services, ownerId);
  return !owner || isBlank(await readEdition(services, owner)) ? json({}) : LEAVE_IT;
}

export async function feedDocument(services: Services, request: Request, connection: Connection): Promise<Reply> {
  if (connection.deletedAt !== undefined) return feedDeleted(services, connection);
  const edition = await readEdition(services, connection);
  const { state, metadata } = edition;
  const name = `feed-${shapeOf(connection)}-${fingerprint(metadata)}`;
  return deliverJson(
    services,
    request,
    { connectionId: connection.id, name, estimatedSize: estimatedSize(edition) },
    () => documentText(state, connection, { metadata, ...LOAD_MARK }),
  );
}

export async function feedMetadata(services: Services, connection: Connection): Promise<Reply> {
  return connection.deletedAt === undefined ? json((await readEdition(services, connection)).metadata) : LEAVE_IT;
}

export async function feedRecord(
  services: Services,
  request: Request,
  connection: Connection,
  ref: RecordRef,
  orTombstone: boolean,
): Promise<Reply> {
  if (connection.deletedAt !== undefined) return LEAVE_IT;
  const state = await readState(services, connection.id);
  const [text] = await publishedTexts(state, connection, [ref]);
  if (text === undefined) return orTombstone ? json(TOMBSTONE) : LEAVE_IT;
  if (text.length < LARGE_RECORD) return { ...json(null), body: text };
  const name = `record-${state.revision}-${fingerprint(ref)}`;
  return deliverJson(services, request, { connectionId: connection.id, name, estimatedSize: text.length }, () => [
    text,
  ]);
}
