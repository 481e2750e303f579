import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { type Catalogue, type CatalogueTable, labelsOf, type Row, rowsOf } from '../catalogue.ts';
import { CACHED_FIELDS } from '../catalogue-store.ts';
import type { Vectors } from '../vector-store.ts';
import { buildKeywordIndex, type KeywordIndex } from './keyword-index.ts';
import { buildVectorIndex, embeddingText, fallbackEmbedding, type VectorIndex } from './vectors.ts';

/** What is slow to build, and depends on nothing but the tables. */
interface Index {
  keywords: KeywordIndex;
  fallback?: VectorIndex;
}

/** A run of a catalogue's tables. A change to one table builds only its part's index again. */
export interface Part {
  rows: Row[];
  index: Index;
  byModel: WeakMap<Vectors, VectorIndex>;
}

const AVERAGE_PART_FIELDS = 2000;

const indexesByDigest = new LRUCache<string, Index>({
  maxSize: CACHED_FIELDS,
  sizeCalculation: ({ keywords }) => keywords.size + 1,
});
const partsByCatalogue = new WeakMap<Catalogue, Part[]>();

/** Each table decides this by itself, so that a new one does not shift the parts after it. */
function endsPart({ name, fields }: CatalogueTable): boolean {
  return createHash('sha256').update(name).digest().readUInt32BE() % AVERAGE_PART_FIELDS < fields.length;
}

function toPart(tables: CatalogueTable[]): Part {
  const rows = rowsOf({ tables });
  const digest = createHash('sha256').update(JSON.stringify(tables)).digest('base64url');
  const index = indexesByDigest.get(digest) ?? { keywords: buildKeywordIndex(rows) };
  indexesByDigest.set(digest, index);
  return { rows, index, byModel: new WeakMap() };
}

export function partsOf(catalogue: Catalogue): Part[] {
  const known = partsByCatalogue.get(catalogue);
  if (known) return known;
  const parts: Part[] = [];
  let start = 0;
  for (const [position, table] of catalogue.tables.entries()) {
    if (!endsPart(table) && position < catalogue.tables.length - 1) continue;
    parts.push(toPart(catalogue.tables.slice(start, position + 1)));
    start = position + 1;
  }
  partsByCatalogue.set(catalogue, parts);
  return parts;
}

export function fallbackIndexOf({ rows, index }: Part): VectorIndex {
  index.fallback ??= buildVectorIndex(rows.map(({ field }) => fallbackEmbedding(labelsOf(field).friendlyName)));
  return index.fallback;
}

export function modelIndexOf({ rows, byModel }: Part, vectors: Vectors = new Map()): VectorIndex {
  const index = byModel.get(vectors) ?? buildVectorIndex(rows.map((row) => vectors.get(embeddingText(row))));
  byModel.set(vectors, index);
  return index;
}
