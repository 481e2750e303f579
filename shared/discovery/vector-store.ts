import { LRUCache } from 'lru-cache';
import { FORMAT_VERSION, type Services } from '../platform/ports.ts';
import { type CatalogueState, changeState, newObjectKey } from './catalogue-store.ts';

/** One model's vectors by the text that they stand for, so that a text is never paid for twice. */
export type Vectors = Map<string, Int8Array>;

const HEADER_LENGTH_BYTES = 4;
const CACHED_BYTES = 300 * 1024 * 1024;

const cache = new LRUCache<string, Vectors>({
  maxSize: CACHED_BYTES,
  sizeCalculation: (vectors) => vectors.size * dimensionsOf(vectors) + 1,
});

export function dimensionsOf(vectors: Vectors): number {
  return vectors.values().next().value?.length ?? 0;
}

/** The length of a JSON header, the header, and a byte for each dimension of each of its texts. */
function encode(vectors: Vectors): Buffer {
  const header = Buffer.from(
    JSON.stringify({ format: FORMAT_VERSION, dimensions: dimensionsOf(vectors), texts: [...vectors.keys()] }),
  );
  const length = Buffer.alloc(HEADER_LENGTH_BYTES);
  length.writeUInt32BE(header.length);
  const rows = [...vectors.values()].map((row) => new Uint8Array(row.buffer, row.byteOffset, row.length));
  return Buffer.concat([length, header, ...rows]);
}

function decode(stored: Buffer): Vectors {
  const start = HEADER_LENGTH_BYTES + stored.readUInt32BE();
  const header: { dimensions: number; texts: string[] } = JSON.parse(
    stored.toString('utf8', HEADER_LENGTH_BYTES, start),
  );
  const { dimensions, texts } = header;
  return new Map(
    texts.map((text, row) => [
      text,
      new Int8Array(stored.buffer, stored.byteOffset + start + row * dimensions, dimensions),
    ]),
  );
}

/** The connection's vectors, only if this model made them. The result is shared: do not change it. */
export async function loadVectors(
  services: Services,
  { vectors: pointer }: CatalogueState,
  model: string,
): Promise<Vectors | undefined> {
  if (pointer?.model !== model) return undefined;
  const cached = cache.get(pointer.object);
  if (cached) return cached;
  const stored = await services.blobs.get(pointer.object);
  const vectors = stored && decode(stored);
  cache.set(pointer.object, vectors);
  return vectors;
}

export async function saveVectors(
  services: Services,
  connectionId: number,
  vectors: Vectors,
  about: { model: string; isComplete: boolean },
): Promise<void> {
  const object = newObjectKey(connectionId, 'vectors');
  await services.blobs.put(object, encode(vectors));
  let unused: string | undefined;
  await changeState(services, connectionId, (state) => {
    // Without a catalogue, the connection was deleted meanwhile.
    unused = state.catalogue ? state.vectors?.object : object;
    return state.catalogue && { ...state, vectors: { ...about, object } };
  });
  if (unused) {
    cache.delete(unused);
    await services.blobs.delete(unused);
  }
}
