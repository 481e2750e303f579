import { ABBREVIATIONS } from '../knowledge/abbreviations.ts';
import { CONCEPTS } from '../knowledge/concepts.ts';
import { EVERYDAY_WORDS } from '../knowledge/everyday-words.ts';
import { entriesOf } from '../knowledge/lists.ts';
import { SYNONYMS } from '../knowledge/synonyms.ts';
import { STOP_WORDS } from '../knowledge/vocabulary.ts';
import { spellOut, splitWords } from '../words.ts';
import { pairsOf, stem, termsOf } from './terms.ts';

/** One thing that a question asks for. A field scores by the best of the terms that it has. */
export interface Need {
  /** The question's own term. A synonym never counts as rarer than it. */
  term: string;
  weights: Map<string, number>;
}

const WEIGHT = { synonym: 0.8, pair: 0.35, questionWord: 0.5 };
const LONGEST_PHRASE = 3;

/** A phrase as the one term that stands for it in the index. */
function termFor(phrase: string): string {
  return termsOf(splitWords(phrase)).slice(0, 2).join(' ');
}

function readSynonyms(): Map<string, Set<string>> {
  const synonyms = new Map<string, Set<string>>();
  const groups = [
    ...[SYNONYMS, EVERYDAY_WORDS].flatMap(entriesOf),
    ...[...ABBREVIATIONS].map(([short, long]) => `${short} > ${long}`),
    // Whoever asks for a passport may be content with another government id.
    ...CONCEPTS.filter(({ sensitivity }) => sensitivity === 'restricted').map(
      ({ phrases, tags }) => `${entriesOf(phrases).join(',')} > ${tags.at(-1)}`,
    ),
  ];
  for (const group of groups) {
    const [asked = '', meant = asked] = group.split('>');
    const terms = meant.split(',').map(termFor).filter(Boolean);
    for (const phrase of asked.split(',')) {
      const key = splitWords(phrase).map(stem).join(' ');
      synonyms.set(key, new Set([...(synonyms.get(key) ?? []), ...terms]));
    }
  }
  return synonyms;
}

const SYNONYMS_BY_PHRASE = readSynonyms();

function offer(need: Need, term: string, weight: number): void {
  need.weights.set(term, Math.max(weight, need.weights.get(term) ?? 0));
}

/** What a question in plain language asks for, with the other ways to say each part. */
export function parseQuery(query: string): Need[] {
  const words = splitWords(query);
  // Someone who searches for a column called `to` must find it.
  const isStopWord = (word: string): boolean => STOP_WORDS.has(word) && !words.every((w) => STOP_WORDS.has(w));
  const needs = words.map((word): Need => {
    const need = { term: stem(word), weights: new Map<string, number>() };
    if (isStopWord(word)) return need;
    offer(need, need.term, 1);
    offer(need, termFor(spellOut(word).join(' ')), WEIGHT.synonym);
    return need;
  });

  for (let start = 0; start < words.length; start++) {
    for (let length = 1; length <= LONGEST_PHRASE && start + length <= words.length; length++) {
      const span = needs.slice(start, start + length);
      const carriers = span.filter((_, offset) => !isStopWord(words[start + offset] ?? ''));
      for (const synonym of SYNONYMS_BY_PHRASE.get(span.map(({ term }) => term).join(' ')) ?? []) {
        if (carriers.length === 0) offer(span[0] as Need, synonym, WEIGHT.questionWord);
        for (const need of carriers) offer(need, synonym, WEIGHT.synonym / Math.sqrt(carriers.length));
      }
    }
  }
  const pairs = pairsOf(termsOf(words)).map((term) => ({ term, weights: new Map([[term, WEIGHT.pair]]) }));
  const distinct = new Map(
    [...needs, ...pairs].filter(({ weights }) => weights.size > 0).map((need) => [need.term, need]),
  );
  return [...distinct.values()];
}
