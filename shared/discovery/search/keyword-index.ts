import { type CatalogueTable, labelsOf, type Row } from '../catalogue.ts';
import { readTable } from '../naming.ts';
import { splitWords } from '../words.ts';
import type { Need } from './query.ts';
import { pairsOf, stem, termsOf } from './terms.ts';

interface Postings {
  rows: number[];
  /** How much the term says about each row, by where it stands. */
  weights: number[];
  /** The part of each row's name that the term makes up. */
  nameShares: number[];
}

export interface KeywordIndex {
  size: number;
  postings: Map<string, Postings>;
}

const PLACE_WEIGHT = { name: 1, table: 0.7, description: 0.7, tag: 0.4, tableDescription: 0.3 };
/** A description of more terms than this says less with each. */
const SHORT_DESCRIPTION = 6;
/** How much a field gains when the question accounts for all of its name. */
const WHOLE_NAME_BONUS = 0.4;

function addTerms(weights: Map<string, number>, terms: string[], weight: number): void {
  for (const term of [...terms, ...pairsOf(terms)]) {
    if (weight > (weights.get(term) ?? 0)) weights.set(term, weight);
  }
}

function tableWeights({ name, description = '' }: CatalogueTable): Map<string, number> {
  const weights = new Map<string, number>();
  addTerms(weights, termsOf(splitWords(description)), PLACE_WEIGHT.tableDescription);
  addTerms(weights, termsOf(splitWords(name)), PLACE_WEIGHT.table);
  addTerms(weights, termsOf(readTable(name).words), PLACE_WEIGHT.table);
  return weights;
}

export function buildKeywordIndex(rows: Row[]): KeywordIndex {
  const postings = new Map<string, Postings>();
  const byTable = new Map<CatalogueTable, Map<string, number>>();
  for (const [row, { table, field }] of rows.entries()) {
    if (!byTable.has(table)) byTable.set(table, tableWeights(table));
    const weights = new Map(byTable.get(table));
    const { friendlyName, tags } = labelsOf(field);
    const nameTerms = termsOf(splitWords(friendlyName));
    const described = termsOf(splitWords(field.description ?? ''));
    for (const tag of tags) addTerms(weights, termsOf(splitWords(tag)), PLACE_WEIGHT.tag);
    addTerms(
      weights,
      described,
      PLACE_WEIGHT.description * Math.min(1, (SHORT_DESCRIPTION / described.length) ** 0.25),
    );
    addTerms(weights, nameTerms, PLACE_WEIGHT.name);
    addTerms(weights, splitWords(field.name).map(stem), PLACE_WEIGHT.name);
    if (friendlyName !== field.pattern.friendlyName) {
      addTerms(weights, termsOf(splitWords(field.pattern.friendlyName)), PLACE_WEIGHT.name);
    }

    for (const [term, weight] of weights) {
      const list = postings.get(term) ?? { rows: [], weights: [], nameShares: [] };
      if (list.rows.length === 0) postings.set(term, list);
      list.rows.push(row);
      list.weights.push(weight);
      list.nameShares.push(nameTerms.includes(term) ? 1 / nameTerms.length : 0);
    }
  }
  return { size: rows.length, postings };
}

/** BM25's inverse document frequency, over all the indexes searched, so that their scores compare. */
export function rarityIn(indexes: KeywordIndex[]): (term: string) => number {
  const total = indexes.reduce((sum, { size }) => sum + size, 0);
  return (term) => {
    const count = indexes.reduce((sum, { postings }) => sum + (postings.get(term)?.rows.length ?? 0), 0);
    return Math.log(1 + (total - count + 0.5) / (count + 0.5));
  };
}

export function keywordScores(index: KeywordIndex, needs: Need[], rarity: (term: string) => number): Float32Array {
  const scores = new Float32Array(index.size);
  const nameShares = new Float32Array(index.size);
  const best = new Float32Array(index.size);
  const counted = new Set<string>();
  for (const need of needs) {
    best.fill(0);
    for (const [term, weight] of need.weights) {
      const postings = index.postings.get(term);
      if (!postings) continue;
      const worth = weight * Math.min(rarity(term), rarity(need.term));
      const isNew = !counted.has(term);
      counted.add(term);
      postings.rows.forEach((row, position) => {
        const gain = worth * (postings.weights[position] ?? 0) - (best[row] ?? 0);
        if (gain > 0) {
          best[row] = (best[row] ?? 0) + gain;
          scores[row] = (scores[row] ?? 0) + gain;
        }
        if (isNew) nameShares[row] = (nameShares[row] ?? 0) + (postings.nameShares[position] ?? 0);
      });
    }
  }
  return scores.map((score, row) => score * (1 + WHOLE_NAME_BONUS * (nameShares[row] ?? 0)));
}
