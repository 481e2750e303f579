import { LRUCache } from 'lru-cache';
import { stemmer } from 'stemmer';
import { STOP_WORDS } from '../knowledge/vocabulary.ts';

// An ERP says the same few thousand words over and over.
const stems = new LRUCache<string, string>({ max: 20_000, memoMethod: (word) => stemmer(word) });

export function stem(word: string): string {
  return stems.memo(word);
}

/** The stems of the words that carry meaning. */
export function termsOf(words: string[]): string[] {
  return words.filter((word) => !STOP_WORDS.has(word)).map(stem);
}

/** Each two neighbours as one term, so that `credit limit` counts for more than both words apart. */
export function pairsOf(terms: string[]): string[] {
  return terms.slice(1).map((term, index) => `${terms[index]} ${term}`);
}
