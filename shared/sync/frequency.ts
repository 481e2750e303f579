import { Cron } from 'croner';
import * as z from 'zod';
import { DAY, HOUR, MINUTE, SECOND } from '../time.ts';

const NAMED_PERIODS = new Map([
  ['realtime', MINUTE],
  ['5min', 5 * MINUTE],
  ['15min', 15 * MINUTE],
  ['30min', 30 * MINUTE],
  ['hourly', HOUR],
  ['daily', DAY],
  ['weekly', 7 * DAY],
]);
const MAX_PERIOD = 366 * DAY;
/** Leaves a minute-by-minute schedule room for one slow run. */
const MIN_FRESH_TIME = 5 * MINUTE;

function periodOf(frequency: string): number | undefined {
  return NAMED_PERIODS.get(frequency) ?? (/^\d+$/.test(frequency) ? Number(frequency) * SECOND : undefined);
}

/** The first time after `time` at which a sync is due; undefined for `manual`. Cron is in UTC. */
export function nextDue(sent: Frequency, time: number): number | undefined {
  const frequency = String(sent);
  if (frequency === 'manual') return undefined;
  const period = periodOf(frequency);
  if (period !== undefined) return time + period;
  return new Cron(frequency, { timezone: 'UTC' }).nextRun(new Date(time))?.getTime();
}

/** Data is stale once two syncs in a row are overdue. With no schedule, it counts as daily. */
export function staleAfter(frequency: Frequency, syncedAt: number): number {
  const next = (time: number): number => nextDue(frequency, time) ?? time + DAY;
  return Math.max(next(next(syncedAt)), syncedAt + MIN_FRESH_TIME);
}

function isFrequency(frequency: string): boolean {
  const period = periodOf(frequency);
  if (period !== undefined) return period >= MINUTE && period <= MAX_PERIOD;
  try {
    return (
      frequency === 'manual' || (frequency.split(/\s+/).length === 5 && nextDue(frequency, Date.now()) !== undefined)
    );
  } catch {
    return false;
  }
}

export const frequencySchema = z
  .union([z.string().trim().max(200), z.int()])
  .refine(
    (frequency) => isFrequency(String(frequency)),
    `must be ${[...NAMED_PERIODS.keys()].join(', ')}, manual, a number of seconds from 60 to a year, or a cron expression of five fields`,
  );

/** As it was sent: seconds may be a number. */
export type Frequency = string | number;
