import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGzip } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { Reply, Request } from '../api/route.ts';
import { LIMITS } from '../limits.ts';
import { perStore } from '../per-store.ts';
import { createItem } from '../platform/items.ts';
import type { BlobHeaders, Key, Services } from '../platform/ports.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../time.ts';
import type { Text } from './documents.ts';

/** A smaller one is built quicker than instances could agree on who builds it. */
const SHARE_ABOVE = 1024 * 1024;
/** After this, whoever waits takes the builder for dead. */
const BUILD_TIME = 15 * SECOND;
const POLL_INTERVAL = 100;
const STORED_LIFETIME = HOUR;
const ETAG_LIFETIME = 30 * DAY;
const GZIP_ABOVE = 32 * 1024;

/** Something built from the ledger for engines to fetch. */
export interface Artifact {
  connectionId: number;
  /** Equal names mean equal content. */
  name: string;
  estimatedSize: number;
  headers: BlobHeaders;
  /** Our ETag for it. S3 answers a redirect with its own, which `translateEtag` turns back into this. */
  etag?: string;
  build(): Promise<Buffer>;
}

type Built = { body: Buffer } | { objectKey: string };

const recent = perStore(
  () =>
    new LRUCache<string, Built, () => Promise<Built>>({
      maxSize: 32 * 1024 * 1024,
      sizeCalculation: (built) => ('body' in built ? built.body.length : 0) + 1024,
      ttl: 10 * MINUTE,
      ignoreFetchAbort: true,
      fetchMethod: (_name, _stale, { context }) => context(),
    }),
);

export function artifactFolder(connectionId: number): string {
  return `artifacts/${connectionId}/`;
}

function itemKey(connectionId: number, sort: string): Key {
  return { partition: `artifact#${connectionId}`, sort };
}

async function store(services: Services, { connectionId, headers, etag }: Artifact, body: Buffer): Promise<string> {
  const objectKey = `${artifactFolder(connectionId)}${randomBytes(12).toString('hex')}`;
  const storedEtag = await services.blobs.put(objectKey, body, headers);
  if (etag) {
    await services.table.put(itemKey(connectionId, `etag-${storedEtag}`), etag, {
      expiresAt: services.clock.now() + ETAG_LIFETIME,
    });
  }
  return objectKey;
}

/** Of all the instances that want it, one builds it and the others wait for the object. */
async function buildShared(services: Services, artifact: Artifact): Promise<Built> {
  const { table, clock } = services;
  const key = itemKey(artifact.connectionId, `built-${artifact.name}`);
  for (;;) {
    const item = await table.get<{ objectKey?: string }>(key);
    if (item?.value.objectKey) return { objectKey: item.value.objectKey };
    if (!item && (await createItem(services, key, {}, { expiresAt: clock.now() + BUILD_TIME }))) break;
    await clock.sleep(POLL_INTERVAL);
  }
  const objectKey = await store(services, artifact, await artifact.build());
  await table.put(key, { objectKey }, { expiresAt: clock.now() + STORED_LIFETIME });
  return { objectKey };
}

async function build(services: Services, artifact: Artifact): Promise<Built> {
  if (artifact.estimatedSize > SHARE_ABOVE) return buildShared(services, artifact);
  const body = await artifact.build();
  return body.length > LIMITS.inlineReplyBytes ? { objectKey: await store(services, artifact, body) } : { body };
}

/** The artifact itself, or a redirect to it where it is large. */
export async function deliver(services: Services, artifact: Artifact): Promise<Reply> {
  const built = await recent(services.blobs).forceFetch(`${artifact.connectionId}/${artifact.name}`, {
    context: () => build(services, artifact),
  });
  if ('objectKey' in built)
    return { status: 302, headers: { location: await services.blobs.signedUrl(built.objectKey) } };
  const { contentType, contentEncoding } = artifact.headers;
  const headers = {
    ...(contentType && { 'content-type': contentType }),
    ...(contentEncoding && { 'content-encoding': contentEncoding }),
    ...(artifact.etag && { etag: artifact.etag }),
  };
  return { status: 200, headers, body: built.body };
}

export async function translateEtag(
  services: Services,
  connectionId: number,
  storedEtag: string,
): Promise<string | undefined> {
  if (!/^"[\w-]{1,100}"$/.test(storedEtag)) return undefined;
  return (await services.table.get<string>(itemKey(connectionId, `etag-${storedEtag}`)))?.value;
}

/** The fastest level: a client's time limit binds long before its bandwidth does. */
export function gzipped(content: AsyncIterable<string | Uint8Array> | Iterable<string>): Promise<Buffer> {
  return buffer(Readable.from(content).compose(createGzip({ level: 1, chunkSize: 256 * 1024 })));
}

/** Delivers JSON, compressed where that pays and the client takes it. */
export function deliverJson(
  services: Services,
  request: Request,
  artifact: Pick<Artifact, 'connectionId' | 'name' | 'estimatedSize'>,
  text: () => Text,
): Promise<Reply> {
  const isGzipped = artifact.estimatedSize > GZIP_ABOVE && /\bgzip\b/.test(request.headers['accept-encoding'] ?? '');
  return deliver(services, {
    ...artifact,
    name: `${artifact.name}${isGzipped ? '.gz' : ''}`,
    headers: { contentType: 'application/json', contentEncoding: isGzipped ? 'gzip' : undefined },
    build: () => (isGzipped ? gzipped(text()) : buffer(Readable.from(text()))),
  });
}
