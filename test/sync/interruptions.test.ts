// Rare orders of events, each of which once published a wrong record or left work stuck.
import { describe, expect, it, vi } from 'vitest';
import { ChangeWriter, commit } from '../../shared/ledger/commit.ts';
import { toLine } from '../../shared/ledger/entry.ts';
import { readState, recordSet } from '../../shared/ledger/state.ts';
import { DAY, HOUR, MINUTE } from '../../shared/time.ts';
import { runMessage } from '../support/memory-api.ts';
import { memoryServices } from '../support/memory-services.ts';
import { before, oktaWorld, postHook } from '../support/okta-world.ts';

const ids = (count: number) => Array.from({ length: count }, (_, index) => `u${index}`);
const inPartition = (kind: string) => (key) => key.partition.startsWith(`${kind}#`);
const throttle = () => Promise.reject(new Error('Throttled'));
const OUTAGE = { times: Infinity, reply: { status: 500 } };

/** Forty users, of whom the next listing lacks fifteen. */
async function aboutToBeHeld(configuration = {}) {
  const world = await oktaWorld({ fill: (org) => ids(40).map((id) => org.createUser({ id })), configuration });
  await world.sync();
  for (const id of ids(15)) world.org.deleteUser(id);
  return world;
}

describe('a held run', () => {
  it('cannot be approved over what a later run committed before it failed', async () => {
    const world = await aboutToBeHeld();
    const held = await world.sync();
    world.org.deactivateUser('u39');
    before(world.api.services.blobs, 'put', () => true, throttle);
    await world.sync();
    world.okta.inject(OUTAGE);
    await world.api.drain({ advance: MINUTE });
    expect((await world.call('GET', '/sync-runs')).body.map(({ status }) => status)).toEqual([
      'failed',
      'held',
      'success',
    ]);

    world.okta.clearFaults();
    const approved = await world.call('POST', `/sync-runs/${held.run_id}/approve`);
    expect((await world.data()).users.u39).toBeUndefined();
    expect(approved.body).toMatchObject({ status: 'rejected', error: expect.stringMatching(/^Superseded by run/) });
  });

  it('does not hold back a deactivation where inactive accounts are kept', async () => {
    const world = await aboutToBeHeld({ include_inactive: true });
    world.org.deactivateUser('u39');
    expect((await world.sync()).status).toBe('held');
    const { users } = await world.data();
    expect([users.u39.attributes.active, users.u0.id]).toEqual([false, 'u0']);
  });

  it('does not hold back the deactivation of someone whom a webhook has just named', async () => {
    const world = await aboutToBeHeld();
    await world.hook(world.org.updateUser('u39', { title: 'Clerk' }), world.org.updateUser('u38', { title: 'Clerk' }));
    world.org.deactivateUser('u39');
    world.org.deleteUser('u38');
    expect((await world.sync()).status).toBe('held');
    const { users } = await world.data();
    expect([users.u39, users.u38?.id]).toEqual([undefined, 'u38']);
  });

  it('is not shown as held for ever when its successor is cut off while dropping it', async () => {
    const world = await aboutToBeHeld();
    const held = await world.sync();
    const { table } = world.api.services;
    before(table, 'put', (key) => key.sort === held.run_id, throttle);
    await world.sync();
    expect((await world.call('GET', '/sync-runs')).body.map(({ status }) => status)).toEqual([
      'held',
      'rejected',
      'success',
    ]);
    expect((await world.call('GET', `/sync-runs/${held.run_id}`)).body.status).toBe('rejected');
    world.clock.advance(DAY);
    await world.api.tick();
    world.clock.advance(91 * DAY);
    expect((await world.call('GET', `/sync-runs/${held.run_id}`)).status).toBe(404);
  });
});

it('holds an empty listing though a webhook has just named one of the records', async () => {
  const world = await oktaWorld();
  await world.sync();
  await world.hook(world.org.updateUser('ana', { title: 'Clerk' }));
  world.okta.inject({ match: /^\/api\/v1\/users\?/, times: Infinity, reply: { json: [] } });
  expect((await world.sync()).status).toBe('held');
  expect((await world.data()).metadata.user_count).toBe(3);
});

it('does not renew last_synced while a record that the listing contradicts is unchecked', async () => {
  const world = await oktaWorld();
  await world.sync();
  const { last_synced } = (await world.data()).metadata;
  await world.hook(world.org.updateUser('ana', { title: 'Clerk' }));
  world.org.deactivateUser('ana');
  world.okta.inject({ ...OUTAGE, match: '/api/v1/users/ana' });
  expect((await world.sync()).warnings).toEqual([expect.stringMatching(/wait for the next one/)]);
  expect(await world.data()).toMatchObject({ users: { ana: {} }, metadata: { last_synced } });
});

it('does not let a worker that lost its run commit after the one that took over found nothing to change', async () => {
  const world = await oktaWorld();
  await world.sync();
  const { services } = world.api;
  world.org.createUser({ id: 'brief' });
  before(services.table, 'put', inPartition('revision'), async () => {
    world.org.deleteUser('brief');
    world.clock.advance(MINUTE);
    await world.api.tick();
  });
  expect((await world.sync()).status).toBe('success');
  expect((await world.data()).users.brief).toBeUndefined();
});

it('commits many small collections, which together would not fit one item', async () => {
  const services = memoryServices();
  const levels = {};
  for (const table of ids(60)) {
    const writer = new ChangeWriter(services.blobs, 1);
    await writer.add(new Map([['row', toLine({ id: 'row', notes: {}, record: { text: 'x'.repeat(10_000) } })]]));
    levels[table] = await writer.finish();
  }
  const state = await readState(services, 1);
  await commit(services, state, { levels, totals: state.totals }, { cause: { type: 'sync', id: 'run' } });
  expect(
    await recordSet(await readState({ ...services, blobs: { ...services.blobs } }, 1), 'u59').get('row'),
  ).toContain('xxx');
});

describe('an event', () => {
  it('ends in the dead-letter queue if every worker that takes it dies', async () => {
    const world = await oktaWorld();
    const { services } = world.api;
    await postHook(world.api, world.connection, world.org, world.org.deactivateUser('ana'));
    const [message] = services.queues.messages.splice(0);
    for (let delivery = 0; delivery < 10; delivery++) {
      const { promise: died, resolve: die } = Promise.withResolvers();
      const read = () => new Promise(() => die());
      await Promise.race([died, runMessage({ ...services, secrets: { read } }, message)]);
      if (services.queues.messages.length > 0) break;
      world.clock.advance(2 * MINUTE);
    }
    expect(services.queues.messages).toMatchObject([{ queue: 'eventDeadLetters' }]);
    expect((await world.call('GET', '/webhook-events')).body).toMatchObject([{ status: 'failed' }]);
  });

  it('is not left queued by a replay that was cut off', async () => {
    const world = await oktaWorld();
    const [eventId] = (await world.hook(world.org.deactivateUser('ana'))).body.event_ids;
    world.clock.advance(HOUR);
    await world.api.tick();
    const { table } = world.api.services;
    const put = table.put;
    vi.spyOn(table, 'put').mockImplementationOnce(async (...parameters) => {
      await put(...parameters);
      await throttle();
    });
    expect((await world.call('POST', `/webhook-events/${eventId}/replay`)).status).toBe(500);
    world.clock.advance(HOUR);
    await world.api.tick();
    expect((await world.call('GET', '/webhook-events')).body).toMatchObject([{ status: 'processed' }]);
  });
});
