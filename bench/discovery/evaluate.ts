// Scores search and the `personal` tag on public ERP data. docs/discovery.md has the method.
import { parseArgs } from 'node:util';
import { endpointOf } from '../../shared/models/endpoint.ts';
import { embed } from '../../shared/models/sdk-calls.ts';
import { MINUTE } from '../../shared/time.ts';
import { readLabelledColumns, readQuestions, readSchemas } from './data.ts';
import {
  answeredBy,
  bm25Finder,
  type Embed,
  hasPersonalKeyword,
  isHeldOut,
  isTaggedPersonal,
  productFinder,
  scorePersonal,
  TARGETS,
} from './measures.ts';

const BATCH_SIZE = 96;

const { values: options } = parseArgs({
  options: {
    data: { type: 'string', default: process.env.PIPWELL_TEST_DATA },
    'embeddings-url': { type: 'string' },
    'embedding-model': { type: 'string', default: 'Xenova/all-MiniLM-L6-v2' },
  },
});
if (!options.data) {
  console.error('Name the folder that holds erp/ and sensitivity/, with --data or PIPWELL_TEST_DATA.');
  process.exit(2);
}

function embedderAt(url: string): Embed {
  const call = { endpoint: endpointOf({ provider: 'custom', url }), fetch, timeoutMs: 5 * MINUTE };
  return async (texts) => {
    const embeddings: number[][] = [];
    for (let start = 0; start < texts.length; start += BATCH_SIZE) {
      const batch = texts.slice(start, start + BATCH_SIZE);
      const tokens = { input: 0, output: 0 };
      embeddings.push(...(await embed({ ...call, tokens }, options['embedding-model'], batch, false)));
    }
    return embeddings;
  };
}

function verdict(isMet: boolean): string {
  if (!isMet) process.exitCode = 1;
  return isMet ? 'met' : 'MISSED';
}

const questions = readQuestions(options.data);
const search: Record<string, object> = {};
for (const [name, withDescriptions, target] of [
  ['names only', false, TARGETS.namesOnly],
  ['with descriptions', true, TARGETS.withDescriptions],
] as const) {
  const schemas = readSchemas(options.data, withDescriptions);
  const baseline = (await answeredBy(bm25Finder(schemas), questions)).length;
  const plain = await answeredBy(await productFinder(schemas), questions);
  const row = (answered: typeof plain, least: number): object => ({
    'baseline (BM25)': baseline,
    pipwell: answered.length,
    'held-out half': answered.filter(isHeldOut).length,
    target: least,
    verdict: verdict(answered.length >= least),
  });
  search[`${name}, no model`] = row(plain, target);
  if (options['embeddings-url']) {
    const find = await productFinder(schemas, embedderAt(options['embeddings-url']));
    search[`${name}, real embeddings`] = row(await answeredBy(find, questions), plain.length + 1);
  }
}
console.log(`Questions, of ${questions.length}, with a right column in the top 5`);
console.table(search);
if (!options['embeddings-url']) console.log('Real embeddings were not measured: give --embeddings-url.\n');

const columns = readLabelledColumns(options.data);
const parts = [
  ['all', columns] as const,
  ['held-out tables', columns.filter(isHeldOut)] as const,
  ...Map.groupBy(columns, ({ file }) => file),
];
const rounded = (value: number): number => Number(value.toFixed(3));
const personal = parts.map(([name, part]) => {
  const { precision, recall, f1 } = scorePersonal(part, isTaggedPersonal);
  const baseline = rounded(scorePersonal(part, hasPersonalKeyword).f1);
  const scores = { F1: rounded(f1), precision: rounded(precision), recall: rounded(recall) };
  const judged = name === 'all' && { target: TARGETS.personalF1, verdict: verdict(f1 >= TARGETS.personalF1) };
  return [name, { columns: part.length, 'baseline F1 (keywords)': baseline, ...scores, ...judged }];
});
console.log('The tag `personal`, with no model');
console.table(Object.fromEntries(personal));
