import type { JSX } from 'preact';
import type { Run } from '../api-types.ts';
import { count, duration, fromNow, runSeconds } from '../format.ts';
import { toneOf } from './feedback.tsx';

export const CHART_RUNS = 20;
const STEP = 9;
const HEIGHT = 32;
const MIN_HEIGHT = 8;

function summaryOf(runs: Run[]): string {
  const tally = [...Map.groupBy(runs, (run) => run.status)].map(([status, some]) => `${some.length} ${status}`);
  return runs.length === 0 ? 'No runs yet' : `The last ${count(runs.length, 'run')}: ${tally.join(', ')}`;
}

/** A bar for each run, the newest on the right: its height is the time taken, its colour the outcome. */
export function RunChart({ runs }: { runs: Run[] }): JSX.Element {
  const longest = Math.max(0.001, ...runs.map((run) => runSeconds(run) ?? 0));
  const bars = Array.from({ length: CHART_RUNS }, (_, age) => {
    const run = runs[age];
    const shape = { x: (CHART_RUNS - 1 - age) * STEP, width: STEP - 3, rx: 1.5 };
    if (!run) return <rect key={age} {...shape} y={HEIGHT - 3} height={3} class="unused" />;
    const seconds = runSeconds(run) ?? 0;
    const height = MIN_HEIGHT + ((HEIGHT - MIN_HEIGHT) * seconds) / longest;
    return (
      <rect key={age} {...shape} y={HEIGHT - height} height={height} class={toneOf(run.status)}>
        <title>{`${run.status}, ${fromNow(run.queued_at)}, ${duration(seconds)}`}</title>
      </rect>
    );
  });
  return (
    <svg class="chart" role="img" aria-label={summaryOf(runs)} viewBox={`0 0 ${CHART_RUNS * STEP} ${HEIGHT}`}>
      {bars}
    </svg>
  );
}
