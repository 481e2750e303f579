export interface Options {
  /** The usual size. There is a group for every 50 users, and each user is in about five. */
  users: number;
  repeats: number;
  /** Revocations in each series. */
  samples: number;
  /** The cloud assembly under test. */
  assemblyDir: string;
}

export interface Measure {
  what: string;
  value: number;
  /** Each run's own value, where there are several. */
  runs?: number[];
}

export interface Figure extends Measure {
  unit: 'ms' | 'MB' | 'bytes' | 'requests' | 'times' | 'USD';
  beside?: Measure;
  /** The most that the value may be; with `beside`, the most that the ratio of the two may be. */
  limit?: number;
}

export type Comparison = (options: Options) => Promise<Figure[]>;

/** By nearest rank, so that it is always a value that was measured. */
export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? Number.NaN;
}

export function medianOf(what: string, runs: number[]): Measure {
  const [low, high] = [percentile(runs, 0.5), percentile(runs, 0.5 + 0.5 / runs.length)];
  return { what, value: Math.round((low + high) / 2), runs: runs.map(Math.round) };
}

/** Over the samples of all runs together, so that a bad run is not outvoted. */
export function pooledPercentile(what: string, runs: number[][], share: number): Measure {
  const of = (samples: number[]): number => Math.round(percentile(samples, share));
  return { what, value: of(runs.flat()), runs: runs.length > 1 ? runs.map(of) : undefined };
}

/** What `limit` is a limit on. */
export function judgedValue({ value, beside }: Figure): number {
  return beside ? value / beside.value : value;
}

export function isMissed(figure: Figure): boolean {
  return figure.limit !== undefined && !(judgedValue(figure) <= figure.limit);
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function repeated<T>(times: number, work: (turn: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await work(results.length));
  return results;
}

/** A fast run that did not do the work must not become a figure. */
export function assertEqual(what: string, found: unknown, expected: unknown): void {
  if (found !== expected) throw new Error(`${what}: expected ${expected}, found ${found}.`);
}

export function withCommas(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: 2 });
}
