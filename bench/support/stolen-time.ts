import { existsSync, readFileSync } from 'node:fs';

const LINUX_COUNTERS = '/proc/stat';

function readTicks(): { stolen: number; all: number } {
  const [, ...fields] = readFileSync(LINUX_COUNTERS, 'utf8').split(/\s+/, 9);
  const ticks = fields.map(Number);
  return { stolen: ticks[7] ?? 0, all: ticks.reduce((sum, some) => sum + some, 0) };
}

/** Gives a function for the share of processor time that a hypervisor has withheld since; undefined outside Linux. */
export function watchStolenTime(): () => number | undefined {
  if (!existsSync(LINUX_COUNTERS)) return () => undefined;
  const start = readTicks();
  return () => {
    const now = readTicks();
    return Number(((now.stolen - start.stolen) / (now.all - start.all)).toFixed(3));
  };
}
