import { describe, expect, it } from 'vitest';
import { nextDue, staleAfter } from '../../shared/sync/frequency.ts';
import { tick } from '../../shared/sync/scheduler.ts';
import { DAY, HOUR, MINUTE } from '../../shared/time.ts';
import { oktaWorld } from '../support/okta-world.ts';

const NOON = Date.parse('2026-03-02T12:00:00Z');

describe('frequencies', () => {
  it.each([
    ['realtime', NOON + MINUTE],
    ['15min', NOON + 15 * MINUTE],
    ['weekly', NOON + 7 * DAY],
    [90, NOON + 90_000],
    ['120', NOON + 2 * MINUTE],
    ['30 2 * * *', Date.parse('2026-03-03T02:30:00Z')],
    ['manual', undefined],
  ])('%s falls due on time, in UTC', (frequency, due) => {
    expect(nextDue(frequency, NOON)).toBe(due);
  });

  it('counts data as stale after two missed syncs', () => {
    expect(staleAfter('0 9 * * 1-5', Date.parse('2026-03-06T09:00:01Z'))).toBe(Date.parse('2026-03-10T09:00:00Z'));
    expect(staleAfter('manual', NOON)).toBe(NOON + 2 * DAY);
    expect(staleAfter('realtime', NOON)).toBe(NOON + 5 * MINUTE);
  });

  it.each([59, '0', 'sometimes', '* * * * * *', '61 * * * *', '0 0 30 2 *', 1.5])(
    'refuses %s',
    async (sync_frequency) => {
      const reply = await (await oktaWorld()).call('PUT', '', { sync_frequency });
      expect([reply.status, reply.body.errors[0].path]).toEqual([422, 'sync_frequency']);
    },
  );
});

describe('the scheduler', () => {
  const runsOf = async (world) => (await world.call('GET', '/sync-runs')).body.reverse();

  it('runs one period after scheduling, then incrementally, with a full pass each day', async () => {
    const world = await oktaWorld({ fields: { sync_frequency: 'hourly' } });
    expect((await world.call('POST', '/schedule-sync')).body).toMatchObject({
      success: true,
      job_id: 'sync_1_okta',
      sync_frequency: 'hourly',
    });
    world.clock.advance(HOUR - MINUTE);
    await world.api.tick();
    expect(await runsOf(world)).toEqual([]);

    for (const wait of [MINUTE, HOUR, DAY]) {
      world.clock.advance(wait);
      await world.api.tick();
      await world.api.tick();
    }
    expect((await runsOf(world)).map(({ mode, trigger, status }) => [mode, trigger, status])).toEqual([
      ['full', 'schedule', 'success'],
      ['incremental', 'schedule', 'success'],
      ['full', 'schedule', 'success'],
    ]);
    expect((await world.api.call('GET', '/sync/jobs')).body).toMatchObject([
      { connection_id: 1, status: 'scheduled', run_count: 3 },
    ]);
    expect((await world.api.call('GET', '/sync/scheduler-stats')).body).toMatchObject({
      total_jobs: 1,
      total_runs: 3,
      queue_depth: 0,
      last_tick: expect.any(String),
    });

    await world.call('DELETE', '/unschedule-sync');
    world.clock.advance(DAY);
    await world.api.tick();
    expect(await runsOf(world)).toHaveLength(3);
    expect((await world.call('GET', '/sync-status')).body).toMatchObject({
      sync_enabled: false,
      job_status: { next_run: null },
    });
  });

  it('misses no minute when ticks come a little early and late', async () => {
    const world = await oktaWorld({ fields: { sync_enabled: true, sync_frequency: 'realtime' } });
    for (const wait of [75_000, 55_000, 65_000, 55_000]) {
      world.clock.advance(wait);
      await world.api.tick();
    }
    expect(await runsOf(world)).toHaveLength(4);
  });

  it('makes the next run full after a mapping change', async () => {
    const world = await oktaWorld();
    await world.sync();
    expect((await world.sync('incremental')).mode).toBe('incremental');
    await world.call('PUT', '/mappings', { mappings: { 'user.team': 'department' } });
    expect(await world.sync('incremental')).toMatchObject({ mode: 'full', changed: 3 });
  });

  it('revives a run whose message was lost', async () => {
    const world = await oktaWorld();
    await world.call('POST', '/trigger-sync');
    world.api.services.queues.messages.length = 0;
    await world.api.tick();
    expect(await runsOf(world)).toMatchObject([{ status: 'success' }]);
  });

  it('queues every due connection in one tick, and counts the stale ones', async () => {
    const { api, clock, okta } = await oktaWorld();
    for (let count = 0; count < 60; count++)
      await api.connect({ ...okta.connection, sync_enabled: true, sync_frequency: 'hourly' });
    clock.advance(3 * HOUR);
    await tick(api.services);
    expect(api.services.queues.messages.filter(({ message }) => message.type === 'run')).toHaveLength(60);
    expect(api.services.log.metrics).toEqual({ StaleConnections: 60, HeldRuns: 0, FailingBridges: 0 });
  });

  it('leaves a disabled connection alone', async () => {
    const world = await oktaWorld({ fields: { sync_enabled: true } });
    await world.call('PUT', '', { status: 'disabled' });
    world.clock.advance(DAY);
    await world.api.tick();
    expect((await world.call('POST', '/trigger-sync')).status).toBe(409);
    expect(world.okta.count()).toBe(0);
  });
});
