import { LRUCache } from 'lru-cache';
import { stemmer } from 'stemmer';
import { STOP_WORDS } from '../knowledge/vocabulary.ts';

/** British spellings become American ones, in questions and in schemas alike. */
function americanized(word: string): string {
  return word
    .replace(/(?<=\p{L}{3})is(?=(?:e|ed|es|ing|ations?)$)/u, 'iz')
    .replace(/(?<=\p{L}{3})our(?=s?$)/u, 'or')
    .replace(/(?<=cent|met|lit)re(?=s?$)/, 'er')
    .replace(/(?<=licen|defen)c/, 's')
    .replace(/(?<=catalog)ue/, '');
}

/** Porter's stem, less the ending that would keep `risky` from `risk`. */
function computeStem(word: string): string {
  return stemmer(americanized(word)).replace(/(?<=.{4})i$/, '');
}

// An ERP says the same few thousand words over and over.
const stems = new LRUCache<string, string>({ max: 20_000, memoMethod: computeStem });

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
