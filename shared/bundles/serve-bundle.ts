import type { Reply, Request } from '../api/route.ts';
import type { Connection } from '../connections/connection.ts';
import { getConnection } from '../connections/store.ts';
import { fingerprint } from '../json.ts';
import { readState } from '../ledger/state.ts';
import type { Services } from '../platform/ports.ts';
import { deliver, translateEtag } from '../publishing/artifacts.ts';
import { type Edition, estimatedSize, readEdition, shapeOf } from '../publishing/edition.ts';
import { SECOND } from '../time.ts';
import { snapshotArchive } from './archive.ts';
import { deltaArchive, hasDeltaFailed } from './delta.ts';
import { BUNDLE_CONTENT_TYPE, type BundlePart } from './names.ts';

/** Leaves time to build the answer within API Gateway's 30 s. */
export const MAX_WAIT_SECONDS = 20;
const HEAD_INTERVAL = 100;
/** How often a held request also looks for renewed freshness and for a change to the connection. */
const FULL_INTERVAL = 2 * SECOND;
const MAX_ETAGS = 8;

export interface BundleOptions {
  part: BundlePart;
  allowsDeltas: boolean;
}

function etagOf({ connection, revision, metadata }: Edition, part: BundlePart): string {
  const prefix = `${part ?? 'whole'}.${shapeOf(connection)}`;
  if (connection.deletedAt !== undefined) return `"${prefix}"`;
  return part === 'records' ? `"${prefix}.${revision}"` : `"${prefix}.${revision}.${fingerprint(metadata)}"`;
}

/** The revision that an ETag names, if it is of this same part and shape. */
function revisionOf(etag: string, edition: Edition, part: BundlePart): number | undefined {
  const [tagPart, shape, revision] = etag.slice(1, -1).split('.');
  const isAlike = tagPart === (part ?? 'whole') && shape === shapeOf(edition.connection);
  return isAlike && /^\d{1,15}$/.test(revision ?? '') ? Number(revision) : undefined;
}

/** The ETags that the engine sent, each with our own in place of one that S3 gave it. */
async function heldEtags(
  services: Services,
  request: Request,
  connectionId: number,
): Promise<{ sent: string; own: string }[]> {
  const sent = (request.headers['if-none-match'] ?? '').match(/"[^"]*"/g)?.slice(0, MAX_ETAGS) ?? [];
  const translate = async (etag: string): Promise<string> =>
    etag.includes('.') ? etag : ((await translateEtag(services, connectionId, etag)) ?? etag);
  return Promise.all(sent.map(async (etag) => ({ sent: etag, own: await translate(etag) })));
}

/** Waits until the edition may have changed, or `until`. */
async function nextEdition(services: Services, { connection, revision }: Edition, until: number): Promise<Edition> {
  const { clock } = services;
  const limit = Math.min(until, clock.now() + FULL_INTERVAL);
  const isUnchanged = async (): Promise<boolean> =>
    connection.deletedAt !== undefined ||
    ((await readState(services, connection.id)).lastChange?.number ?? 0) === revision;
  do await clock.sleep(HEAD_INTERVAL);
  while (clock.now() < limit && (await isUnchanged()));
  return readEdition(services, await getConnection(services, connection.tenant, connection.id, true));
}

export async function serveBundle(
  services: Services,
  request: Request,
  connection: Connection,
  { part, allowsDeltas }: BundleOptions,
): Promise<Reply> {
  const prefer = request.headers.prefer ?? '';
  const until =
    services.clock.now() + Math.min(MAX_WAIT_SECONDS, Number(/\bwait=(\d+)/.exec(prefer)?.[1] ?? 0)) * SECOND;
  const held = await heldEtags(services, request, connection.id);
  let edition = await readEdition(services, connection);
  let heldEdition: Edition | undefined;
  for (;;) {
    const current = held.find(({ own }) => own === etagOf(edition, part));
    if (!current) break;
    if (services.clock.now() >= until)
      return { status: 304, headers: { etag: current.sent, 'content-type': BUNDLE_CONTENT_TYPE } };
    heldEdition = edition;
    edition = await nextEdition(services, edition, until);
  }

  const etag = etagOf(edition, part);
  const common = { connectionId: connection.id, etag, headers: { contentType: BUNDLE_CONTENT_TYPE } };
  // With several ETags there is no telling which one the engine holds.
  const only = held.length === 1 ? held[0] : undefined;
  const base =
    only && allowsDeltas && part !== 'metadata' && /\bdelta\b/.test(prefer)
      ? revisionOf(only.own, edition, part)
      : undefined;
  if (base !== undefined && !(await hasDeltaFailed(services, connection.id, base))) {
    const build = (): Promise<Buffer> =>
      deltaArchive(services, edition, part, { revision: base, state: heldEdition?.state });
    return deliver(services, { ...common, name: `delta-${base}-${etag}`, estimatedSize: 0, build });
  }
  const isTiny = part === 'metadata' || edition.connection.deletedAt !== undefined;
  const build = (): Promise<Buffer> => snapshotArchive(edition, part);
  return deliver(services, {
    ...common,
    name: `bundle-${etag}`,
    estimatedSize: isTiny ? 0 : estimatedSize(edition),
    build,
  });
}
