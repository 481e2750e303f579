import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { perStore } from '../per-store.ts';
import type { Blobs } from '../platform/ports.ts';
import { idOf, type Line } from './entry.ts';

/** Lines of one collection in immutable objects, split into shards by a hash of the id. */
export interface Layer {
  /** Shard `i` is the object `<prefix>/<i>.jsonl.gz`. */
  prefix: string;
  /** The greatest hash in each shard, ascending. */
  bounds: number[];
  lineCount: number;
  /** Before compression. */
  size: number;
  /** On a base's large layer of users: a line for each group, with the ids of the users that are directly in it. */
  members?: Layer;
}

export type Lines = Map<string, Line>;

/** Small enough that fetching one record is quick. */
export const SHARD_SIZE = 1024 * 1024;
/** Holds the usual 100,000 users. */
const CACHE_SIZE = 80 * 1024 * 1024;
const UPLOADS_AT_ONCE = 8;

const shardCache = perStore(
  () =>
    new LRUCache<string, Lines, Blobs>({
      maxSize: CACHE_SIZE,
      sizeCalculation: (lines) => sizeOf(lines.values()) + 1,
      ignoreFetchAbort: true,
      fetchMethod: (key, _stale, { context }) => download(context, key),
    }),
);

/** FNV-1a with a final mix. It is part of the stored format: changing it loses every record. */
export function hashOf(id: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < id.length; index++) hash = Math.imul(hash ^ id.charCodeAt(index), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 2;
}
export const HASH_LIMIT = 2 ** 30;

export function sizeOf(lines: Iterable<Line>): number {
  let size = 0;
  for (const line of lines) size += line.length;
  return size;
}

export function toLines(lines: Iterable<Line>): Lines {
  const byId: Lines = new Map();
  for (const line of lines) byId.set(idOf(line), line);
  return byId;
}

/** A fresh name under the connection's folder. Nothing is ever written twice to one name. */
export function newLedgerName(connectionId: number): string {
  return `${ledgerFolder(connectionId)}${randomBytes(9).toString('hex')}`;
}

export function ledgerFolder(connectionId: number): string {
  return `ledger/${connectionId}/`;
}

export async function putText(blobs: Blobs, key: string, text: string): Promise<void> {
  await blobs.put(key, await promisify(gzip)(text, { level: 1 }), { contentType: 'application/gzip' });
}

export async function getText(blobs: Blobs, key: string): Promise<string> {
  const body = await blobs.get(key);
  if (!body) throw new Error(`The object ${key} is missing.`);
  return (await promisify(gunzip)(body, { chunkSize: SHARD_SIZE })).toString();
}

async function download(blobs: Blobs, key: string): Promise<Lines> {
  return toLines((await getText(blobs, key)).split('\n'));
}

function shardKey(layer: Layer, index: number): string {
  return `${layer.prefix}/${index}.jsonl.gz`;
}

export function readShard(blobs: Blobs, layer: Layer, index: number): Promise<Lines> {
  return shardCache(blobs).forceFetch(shardKey(layer, index), { context: blobs });
}

/** Writes a layer from batches that come in hash order, holding little more than a shard. */
export class LayerWriter {
  readonly #blobs: Blobs;
  readonly #layer: Layer;
  readonly #isReadSoon: boolean;
  #waiting: { hash: number; id: string; line: Line }[] = [];
  #waitingSize = 0;
  #uploads: Promise<void>[] = [];

  constructor(blobs: Blobs, connectionId: number, { isReadSoon = false } = {}) {
    this.#blobs = blobs;
    this.#isReadSoon = isReadSoon;
    this.#layer = { prefix: newLedgerName(connectionId), bounds: [], lineCount: 0, size: 0 };
  }

  /** Every hash in the batch must be greater than all in the batches before. */
  async add(batch: Lines): Promise<void> {
    const hashed = Array.from(batch, ([id, line]) => ({ hash: hashOf(id), id, line })).sort((a, b) => a.hash - b.hash);
    for (const item of hashed) {
      if (this.#waitingSize >= SHARD_SIZE && item.hash !== this.#waiting.at(-1)?.hash) await this.#cutShard();
      this.#waiting.push(item);
      this.#waitingSize += item.line.length;
    }
  }

  async finish(): Promise<Layer> {
    await this.#cutShard();
    await Promise.all(this.#uploads);
    return this.#layer;
  }

  async #cutShard(): Promise<void> {
    const last = this.#waiting.at(-1);
    if (!last) return;
    const key = shardKey(this.#layer, this.#layer.bounds.length);
    const lines = this.#waiting.map(({ line }) => line);
    if (this.#isReadSoon) shardCache(this.#blobs).set(key, new Map(this.#waiting.map(({ id, line }) => [id, line])));
    this.#layer.bounds.push(last.hash);
    this.#layer.lineCount += lines.length;
    this.#layer.size += this.#waitingSize;
    this.#waiting = [];
    this.#waitingSize = 0;

    const upload = putText(this.#blobs, key, lines.join('\n'));
    // A failure is thrown where the upload is awaited; until then it must not count as unhandled.
    upload.catch(() => {});
    this.#uploads.push(upload);
    if (this.#uploads.length >= UPLOADS_AT_ONCE) await this.#uploads.shift();
  }
}

/** For lines that this process will read again, and so keeps in its cache. */
export async function writeLayer(blobs: Blobs, connectionId: number, lines: Lines): Promise<Layer> {
  const writer = new LayerWriter(blobs, connectionId, { isReadSoon: true });
  await writer.add(lines);
  return writer.finish();
}
