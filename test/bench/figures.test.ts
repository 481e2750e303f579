import { expect, it } from 'vitest';
import { usageOfCall, usageOfInvocation } from '../../bench/cost/meter.ts';
import { sum, total } from '../../bench/cost/prices.ts';
import { isMissed, medianOf, percentile, pooledPercentile } from '../../bench/figure.ts';

it('takes medians and percentiles of unsorted runs', () => {
  expect([[7], [30, 10], [9, 100, 20], [40, 10, 30, 20]].map((runs) => medianOf('', runs).value)).toEqual([
    7, 20, 20, 25,
  ]);
  const hundred = Array.from({ length: 100 }, (_, index) => 100 - index);
  expect(percentile(hundred, 0.99)).toBe(99);
});

it("takes a percentile over all runs' samples, and keeps each run's own", () => {
  const calm = Array(100).fill(10);
  const disturbed = [...Array(96).fill(10), 500, 600, 700, 800];
  expect(pooledPercentile('', [calm, disturbed, calm], 0.99)).toMatchObject({ value: 500, runs: [10, 700, 10] });
});

it('judges a ratio where there is a peer, and counts a missing figure as a miss', () => {
  expect(isMissed({ value: 300, beside: { value: 200 }, limit: 1.5 })).toBe(false);
  expect(isMissed({ value: 301, beside: { value: 200 }, limit: 1.5 })).toBe(true);
  expect(isMissed({ value: Number.NaN, limit: 1 })).toBe(true);
});

it('bills a write by each kilobyte begun, and a function by its memory and time', () => {
  const write = usageOfCall({
    service: 'dynamodb',
    operation: 'PutItem',
    input: { Item: { b: { S: 'x'.repeat(1024) } } },
  });
  expect(total(sum([1e6, { writeUnits: write.writeUnits }]))).toBeCloseTo(1.25);
  const { gigabyteSeconds } = usageOfInvocation({ functionName: 'sync-worker', memoryMb: 1024, milliseconds: 60_000 });
  expect(total(sum([2880, { gigabyteSeconds }]))).toBeCloseTo(2.3);
});
