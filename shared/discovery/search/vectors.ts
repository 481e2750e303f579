import { LRUCache } from 'lru-cache';
import { labelsOf, type Row } from '../catalogue.ts';
import { readTable } from '../naming.ts';
import { splitWords } from '../words.ts';
import { termsOf } from './terms.ts';

export const FALLBACK_MODEL = 'fallback-trigram-256';
const FALLBACK_DIMENSIONS = 256;
const LARGEST_BYTE = 127;

/** A vector of each row, where there is one, with its length. */
export interface VectorIndex {
  vectors: (Int8Array | undefined)[];
  norms: number[];
}

/** What a model is given to embed for a field. */
export function embeddingText({ table, field }: Row): string {
  const text = `${labelsOf(field).friendlyName} of ${readTable(table.name).words.join(' ')}`;
  return field.description ? `${text}. ${field.description}` : text;
}

/** A byte a dimension. Only a vector's direction counts, so each has its own scale. */
export function quantize(vector: number[]): Int8Array {
  const largest = vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  return new Int8Array(vector.map((value) => Math.round((value / largest) * LARGEST_BYTE)));
}

/** FNV-1a of each run of three letters. */
function hashTrigrams(term: string): number[] {
  const padded = ` ${term} `;
  return Array.from({ length: term.length }, (_, start) => {
    let hash = 0x811c9dc5;
    for (let at = start; at < start + 3; at++) hash = Math.imul(hash ^ padded.charCodeAt(at), 0x01000193);
    return hash >>> 16;
  });
}

const trigramHashes = new LRUCache<string, number[]>({ max: 20_000, memoMethod: hashTrigrams });

/** The embedding that needs no model. Texts that are spelt alike lie close, which forgives a typing error. */
export function fallbackEmbedding(text: string): Int8Array {
  const vector = new Int8Array(FALLBACK_DIMENSIONS);
  for (const term of new Set(termsOf(splitWords(text)))) {
    for (const hash of trigramHashes.memo(term)) {
      const dimension = hash % FALLBACK_DIMENSIONS;
      vector[dimension] = (vector[dimension] ?? 0) + (hash & FALLBACK_DIMENSIONS ? 1 : -1);
    }
  }
  return vector;
}

function dot(a: Int8Array, b: Int8Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum = (sum + (a[at] as number) * (b[at] as number)) | 0;
  return sum;
}

/** A question's fallback embedding is mostly zeros, which need no multiplying. */
function dotWith(query: Int8Array): (vector: Int8Array) => number {
  const used = [...query.keys()].filter((at) => query[at] !== 0);
  if (used.length > query.length / 2) return (vector) => dot(vector, query);
  return (vector) => {
    let sum = 0;
    for (const at of used) sum += (vector[at] as number) * (query[at] as number);
    return sum;
  };
}

export function buildVectorIndex(vectors: (Int8Array | undefined)[]): VectorIndex {
  return { vectors, norms: vectors.map((vector) => (vector ? Math.sqrt(dot(vector, vector)) : 0)) };
}

/** The cosine between the query and each row, or 0 for a row without a vector. */
export function similarities({ vectors, norms }: VectorIndex, query: Int8Array): Float32Array {
  const queryNorm = Math.sqrt(dot(query, query));
  const dotWithQuery = dotWith(query);
  const cosines = new Float32Array(vectors.length);
  vectors.forEach((vector, row) => {
    if (vector) cosines[row] = dotWithQuery(vector) / (queryNorm * (norms[row] ?? 0) || 1);
  });
  return cosines;
}
