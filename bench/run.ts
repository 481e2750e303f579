// npm run bench -- [names] [--users N] [--repeats N] [--samples N] [--save]
import { readFile, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { join } from 'node:path';
import { Argument, InvalidArgumentError, program } from 'commander';
import { synthesize } from '../local/synthesize.ts';
import { drawChart } from './chart.ts';
import { burst } from './comparisons/burst.ts';
import { changes } from './comparisons/changes.ts';
import { coldStart } from './comparisons/cold-start.ts';
import { cost } from './comparisons/cost.ts';
import { wholeDocument } from './comparisons/document.ts';
import { ldap } from './comparisons/ldap.ts';
import { okta, oktaWithLatency } from './comparisons/okta.ts';
import { bundleRevocation, crowdedRevocation, opalRevocation } from './comparisons/revocation.ts';
import { oktaScale, postgresScale } from './comparisons/scale.ts';
import { scheduler } from './comparisons/scheduler.ts';
import { type Comparison, type Figure, isMissed, judgedValue, type Options, withCommas } from './figure.ts';
import { watchStolenTime } from './support/stolen-time.ts';

const COMPARISONS: Record<string, Comparison> = {
  'okta-latency': oktaWithLatency,
  okta,
  ldap,
  changes,
  'okta-scale': oktaScale,
  'postgres-scale': postgresScale,
  document: wholeDocument,
  opal: opalRevocation,
  'opal-crowded': crowdedRevocation,
  bundles: bundleRevocation,
  burst,
  'cold-start': coldStart,
  scheduler,
  cost,
};
const NAMES = Object.keys(COMPARISONS);
const RESULTS = join(import.meta.dirname, 'results.json');
const CHART = join(import.meta.dirname, '..', 'docs', 'performance.svg');

type Sizes = Omit<Options, 'assemblyDir'>;

interface Result extends Sizes {
  machine: string;
  /** Over the minute before the comparison began. */
  loadAverage?: number;
  /** The share of processor time that a hypervisor gave to other machines meanwhile. */
  stolen?: number;
  figures: Figure[];
}

function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  return `${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}, Node ${process.version}`;
}

function describe(figure: Figure): string {
  const { what, value, unit, runs, beside, limit } = figure;
  return [
    `  ${what}: ${withCommas(value)} ${unit}`,
    runs && runs.length > 1 && `(${runs.join(' ')})`,
    beside && `beside ${beside.what}: ${withCommas(beside.value)}, ratio ${judgedValue(figure).toPrecision(3)}`,
    limit !== undefined && `[at most ${withCommas(limit)}: ${isMissed(figure) ? 'MISSED' : 'met'}]`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Replaces one comparison's result, and keeps the others. */
async function save(name: string, result: Result): Promise<void> {
  const saved: Record<string, Result> = { ...JSON.parse(await readFile(RESULTS, 'utf8')), [name]: result };
  const results = Object.fromEntries(NAMES.map((each) => [each, saved[each]]));
  await writeFile(RESULTS, `${JSON.stringify(results, undefined, 2)}\n`);
  await writeFile(CHART, drawChart(Object.values(results).flatMap((each) => each?.figures ?? [])));
}

async function run(names: string[], { save: saves, ...sizes }: Sizes & { save?: boolean }): Promise<void> {
  const assemblyDir = await synthesize();
  for (const [name, compare] of Object.entries(COMPARISONS)) {
    if (names.length > 0 && !names.includes(name)) continue;
    console.log(name);
    const conditions = { ...sizes, machine: describeMachine(), loadAverage: loadavg()[0] };
    const stolenSoFar = watchStolenTime();
    const figures = await compare({ ...sizes, assemblyDir });
    const stolen = stolenSoFar();
    console.log(figures.map(describe).join('\n'));
    if (stolen) console.log(`  Other machines took ${withCommas(stolen * 100)}% of the processors' time.`);
    if (saves) await save(name, { ...conditions, stolen, figures });
    if (figures.some(isMissed)) process.exitCode = 1;
  }
}

await program
  .name('npm run bench --')
  .description('Measures Pipwell beside its peers. Exits with 1 if a target is missed.')
  .addArgument(new Argument('[names...]', 'the comparisons to run, or else all').choices(NAMES))
  .option('--users <number>', 'the usual size', wholeNumber, 100_000)
  .option('--repeats <number>', 'runs to take the median of', wholeNumber, 3)
  .option('--samples <number>', 'revocations in each series', wholeNumber, 100)
  .option('--save', 'write bench/results.json and draw docs/performance.svg')
  .action(run)
  .parseAsync();
