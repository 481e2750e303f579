import { type Catalogue, labelsOf, type Row, rowsOf } from '../catalogue.ts';
import type { Vectors } from '../vector-store.ts';
import { buildKeywordIndex, type KeywordIndex, keywordScores, rarityIn } from './keyword-index.ts';
import { parseQuery } from './query.ts';
import { buildVectorIndex, embeddingText, fallbackEmbedding, similarities, type VectorIndex } from './vectors.ts';

export interface Searchable {
  catalogue: Catalogue;
  /** Of the model that embedded the query. */
  vectors?: Vectors;
}

export interface Hit<Place> {
  place: Place;
  row: Row;
  /** From 0 to 1, and only for comparing the hits of one search. */
  score: number;
}

interface Index {
  rows: Row[];
  keywords: KeywordIndex;
  fallback?: VectorIndex;
  byModel: WeakMap<Vectors, VectorIndex>;
}

/** The part of a score that comes from vectors. Spelling alone says little, so the fallback's is small. */
const VECTOR_SHARE = { model: 0.5, fallback: 0.1 };
/** Below this, a likeness of spelling is chance. */
const LEAST_FALLBACK_SIMILARITY = 0.45;

// An index lives as long as its catalogue stays in memory.
const indexes = new WeakMap<Catalogue, Index>();

function indexOf(catalogue: Catalogue): Index {
  let index = indexes.get(catalogue);
  if (!index) {
    const rows = rowsOf(catalogue);
    index = { rows, keywords: buildKeywordIndex(rows), byModel: new WeakMap() };
    indexes.set(catalogue, index);
  }
  return index;
}

function fallbackSimilarities({ catalogue }: Searchable, query: string): Float32Array {
  const index = indexOf(catalogue);
  index.fallback ??= buildVectorIndex(index.rows.map(({ field }) => fallbackEmbedding(labelsOf(field).friendlyName)));
  const cosines = similarities(index.fallback, fallbackEmbedding(query));
  return cosines.map((cosine) => (cosine < LEAST_FALLBACK_SIMILARITY ? 0 : cosine));
}

function modelSimilarities({ catalogue, vectors = new Map() }: Searchable, queryVector: Int8Array): Float32Array {
  const { rows, byModel } = indexOf(catalogue);
  const index = byModel.get(vectors) ?? buildVectorIndex(rows.map((row) => vectors.get(embeddingText(row))));
  byModel.set(vectors, index);
  return similarities(index, queryVector);
}

function largestIn(lists: Float32Array[]): number {
  return Math.max(0, ...lists.map((list) => list.reduce((most, value) => Math.max(most, value), 0)));
}

/** Each model has its own idea of "unrelated", so the average likeness becomes 0 and the best one 1. */
function spread(lists: Float32Array[]): Float32Array[] {
  const count = lists.reduce((sum, { length }) => sum + length, 0);
  const mean = lists.reduce((sum, list) => list.reduce((inner, value) => inner + value, sum), 0) / count;
  const range = largestIn(lists) - mean;
  return lists.map((list) => list.map((value) => (range > 0 ? Math.max(0, value - mean) / range : 0)));
}

/** The best fields for a question. Without `queryVector`, the fallback embedding serves for every place. */
export function rank<Place extends Searchable>(
  places: Place[],
  query: string,
  limit: number,
  queryVector?: Int8Array,
): Hit<Place>[] {
  const needs = parseQuery(query);
  const keywordIndexes = places.map(({ catalogue }) => indexOf(catalogue).keywords);
  const rarity = rarityIn(keywordIndexes);
  const byKeyword = keywordIndexes.map((index) => keywordScores(index, needs, rarity));
  const bestKeyword = largestIn(byKeyword) || 1;
  const byVector = queryVector
    ? spread(places.map((place) => modelSimilarities(place, queryVector)))
    : places.map((place) => fallbackSimilarities(place, query));
  const share = queryVector ? VECTOR_SHARE.model : VECTOR_SHARE.fallback;

  const hits: Hit<Place>[] = [];
  places.forEach((place, at) => {
    indexOf(place.catalogue).rows.forEach((row, position) => {
      const score =
        ((1 - share) * (byKeyword[at]?.[position] ?? 0)) / bestKeyword + share * (byVector[at]?.[position] ?? 0);
      if (score <= (hits[limit - 1]?.score ?? 0)) return;
      hits.splice(hits.findLastIndex((hit) => hit.score >= score) + 1, 0, { place, row, score });
      hits.length = Math.min(hits.length, limit);
    });
  });
  return hits;
}
