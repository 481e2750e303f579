import { createHash } from 'node:crypto';
import { buildCatalogue, type PlainTable, rowsOf } from '../../shared/discovery/catalogue.ts';
import { classifyField } from '../../shared/discovery/classifier.ts';
import { STOP_WORDS } from '../../shared/discovery/knowledge/vocabulary.ts';
import { rank } from '../../shared/discovery/search/rank.ts';
import { embeddingText, quantize } from '../../shared/discovery/search/vectors.ts';
import { splitWords } from '../../shared/discovery/words.ts';
import type { LabelledColumn, Question } from './data.ts';

/** The top five for a question, each as `table.column`, from the question's own system. */
export type Finder = (question: Question) => Promise<string[]>;
export type Embed = (texts: string[]) => Promise<number[][]>;

export const TARGETS = { namesOnly: 15, withDescriptions: 20, personalF1: 0.72 };
const TOP = 5;
const BM25 = { k1: 1.2, b: 0.75 };
const PERSONAL_KEYWORDS = /name|address|city|post ?code|zip|phone|fax|e-?mail|contact|birth|ssn|iban|bank account/i;

/** While the knowledge was improved, these were scored but not read. */
export function isHeldOut(item: Question | LabelledColumn): boolean {
  return 'id' in item ? item.id % 2 === 0 : createHash('sha256').update(item.table).digest().readUInt8() % 2 === 0;
}

/** Okapi BM25 over the words of the table's name, the column's name and its description. */
export function bm25Finder(schemas: Map<string, PlainTable[]>): Finder {
  return async ({ system, query }) => {
    const columns = (schemas.get(system) ?? []).flatMap((table) =>
      table.fields.map(({ name, description = '' }) => ({
        id: `${table.name}.${name}`,
        words: splitWords(`${table.name} ${name} ${description}`),
        score: 0,
      })),
    );
    const meanLength = columns.reduce((sum, { words }) => sum + words.length, 0) / columns.length;
    for (const term of splitWords(query).filter((word) => !STOP_WORDS.has(word))) {
      const holders = columns.filter(({ words }) => words.includes(term));
      const rarity = Math.log(1 + (columns.length - holders.length + 0.5) / (holders.length + 0.5));
      for (const column of holders) {
        const count = column.words.filter((word) => word === term).length;
        const damping = BM25.k1 * (1 - BM25.b + (BM25.b * column.words.length) / meanLength);
        column.score += (rarity * count * (BM25.k1 + 1)) / (count + damping);
      }
    }
    const found = columns.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
    return found.slice(0, TOP).map(({ id }) => id);
  };
}

async function embedAll(embed: Embed, texts: string[]): Promise<Map<string, Int8Array>> {
  const distinct = [...new Set(texts)];
  const embeddings = await embed(distinct);
  return new Map(distinct.map((text, at) => [text, quantize(embeddings[at] ?? [])]));
}

/** The product's own tagging and ranking. */
export async function productFinder(schemas: Map<string, PlainTable[]>, embed?: Embed): Promise<Finder> {
  const catalogues = [...schemas].map(([system, tables]) => ({ system, catalogue: buildCatalogue(tables) }));
  const texts = catalogues.flatMap(({ catalogue }) => rowsOf(catalogue).map(embeddingText));
  const vectors = embed && (await embedAll(embed, texts));
  return async ({ system, query }) => {
    const places = catalogues.filter((place) => place.system === system).map((place) => ({ ...place, vectors }));
    const queryVector = embed && (await embedAll(embed, [query])).get(query);
    return rank(places, query, TOP, queryVector).map(({ row }) => `${row.table.name}.${row.field.name}`);
  };
}

export async function answeredBy(find: Finder, questions: Question[]): Promise<Question[]> {
  const answered: Question[] = [];
  for (const question of questions) {
    if ((await find(question)).some((column) => question.answers.includes(column))) answered.push(question);
  }
  return answered;
}

export function hasPersonalKeyword({ name }: LabelledColumn): boolean {
  return PERSONAL_KEYWORDS.test(name);
}

export function isTaggedPersonal(column: LabelledColumn): boolean {
  return classifyField(column).tags.includes('personal');
}

export function scorePersonal(
  columns: LabelledColumn[],
  saysPersonal: (column: LabelledColumn) => boolean,
): { precision: number; recall: number; f1: number } {
  const said = columns.filter(saysPersonal);
  const right = said.filter(({ isPersonal }) => isPersonal).length;
  const personal = columns.filter(({ isPersonal }) => isPersonal).length;
  return { precision: right / said.length, recall: right / personal, f1: (2 * right) / (said.length + personal) };
}
