import type { Catalogue, Row } from '../catalogue.ts';
import type { Vectors } from '../vector-store.ts';
import { keywordScores, rarityIn } from './keyword-index.ts';
import { fallbackIndexOf, modelIndexOf, type Part, partsOf } from './parts.ts';
import { parseQuery } from './query.ts';
import { fallbackEmbedding, similarities } from './vectors.ts';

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

/** The part of a score that comes from vectors. Spelling alone says little, so the fallback's is small. */
const VECTOR_SHARE = { model: 0.5, fallback: 0.1 };
/** Below this, a likeness of spelling is chance. */
const LEAST_FALLBACK_SIMILARITY = 0.45;

function fallbackSimilarities(parts: Part[], query: string): Float32Array[] {
  const queryVector = fallbackEmbedding(query);
  return parts.map((part) =>
    similarities(fallbackIndexOf(part), queryVector).map((cosine) => (cosine < LEAST_FALLBACK_SIMILARITY ? 0 : cosine)),
  );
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
  const parts = places.flatMap((place) => partsOf(place.catalogue).map((part) => ({ ...part, place })));
  const keywordIndexes = parts.map(({ index }) => index.keywords);
  const rarity = rarityIn(keywordIndexes);
  const byKeyword = keywordIndexes.map((index) => keywordScores(index, needs, rarity));
  const bestKeyword = largestIn(byKeyword) || 1;
  const byVector = queryVector
    ? spread(parts.map((part) => similarities(modelIndexOf(part, part.place.vectors), queryVector)))
    : fallbackSimilarities(parts, query);
  const share = queryVector ? VECTOR_SHARE.model : VECTOR_SHARE.fallback;

  const hits: Hit<Place>[] = [];
  parts.forEach(({ place, rows }, at) => {
    rows.forEach((row, position) => {
      const score =
        ((1 - share) * (byKeyword[at]?.[position] ?? 0)) / bestKeyword + share * (byVector[at]?.[position] ?? 0);
      if (score <= (hits[limit - 1]?.score ?? 0)) return;
      hits.splice(hits.findLastIndex((hit) => hit.score >= score) + 1, 0, { place, row, score });
      hits.length = Math.min(hits.length, limit);
    });
  });
  return hits;
}
