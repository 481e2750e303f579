// Workers die at any write, AWS and the source fail, messages are lost or doubled, and time jumps. Through all that,
// no revision may set a fact back or show part of a sync (auditor.ts), and afterwards nothing may be stuck.
import { expect, it } from 'vitest';
import { playSchedule } from './schedule.ts';

const firstSeed = Number(process.env.PIPWELL_FAULT_SEED ?? 1);
const seeds = Array.from(
  { length: Number(process.env.PIPWELL_FAULT_SCHEDULES ?? 35) },
  (_, index) => firstSeed + index,
);
const happened = {};

function count(what: string) {
  happened[what] = (happened[what] ?? 0) + 1;
  return what;
}

it.each(seeds)('loses nothing, publishes nothing partial and comes to rest in schedule %i', (seed) =>
  playSchedule(seed, count),
);

it.each(seeds.filter((seed) => seed % 5 === 0))('does so too while webhooks race for a record in schedule %i', (seed) =>
  playSchedule(seed, count, { withRaces: true }),
);

it.runIf(seeds.length >= 35)('has met every kind of fault', () => {
  if (process.env.PIPWELL_FAULT_SCHEDULES)
    process.stdout.write(`${JSON.stringify(happened, Object.keys(happened).sort(), 2)}\n`);
  expect(Object.keys(happened)).toEqual(
    expect.arrayContaining([
      ...['throttled', 'times out', 'killed before', 'killed after'].map((fate) => `call ${fate}`),
      ...['lost', 'doubled'].map((fate) => `message ${fate}`),
      ...['unavailable', 'rate_limited', 'resync'].map((kind) => `source ${kind}`),
      ...['success', 'failed', 'held', 'approved', 'rejected'].map((status) => `run ${status}`),
    ]),
  );
});
