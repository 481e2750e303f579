// A slow reader must never overwrite a newer write. Each test lets a webhook through at an awkward moment.
import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../shared/time.ts';
import { runMessage } from '../support/memory-api.ts';
import { anotherInstance } from '../support/memory-services.ts';
import { before, oktaWorld, postHook } from '../support/okta-world.ts';

const isRevision = (key) => key.partition.startsWith('revision#');
const isAfterListing = (partition, options) => partition.startsWith('revision#') && options.descending;

describe('a full sync and a webhook', () => {
  it('does not bring back a user whom the sync saw before the deactivation', async () => {
    const world = await oktaWorld();
    await world.sync();
    world.org.updateUser('ana', { department: 'Audit' });
    const { table } = world.api.services;
    const isComparing = (partition) =>
      partition.startsWith('revision#') && world.okta.count('/api/v1/groups/staff/users') > 1;
    before(table, 'query', isComparing, () => world.hook(world.org.deactivateUser('ana')));
    expect((await world.sync()).status).toBe('success');
    expect((await world.data()).users.ana).toBeUndefined();
    expect((await world.call('GET', '/records/users/ana/history')).body.map(({ action }) => action)).toEqual([
      'removed',
      'added',
    ]);
  });

  it('does not add a user whom a webhook found deactivated before the first commit', async () => {
    const world = await oktaWorld();
    before(world.api.services.table, 'query', isAfterListing, () => world.hook(world.org.deactivateUser('ana')));
    await world.sync();
    expect((await world.call('GET', '/records/users/ana/history')).body).toEqual([]);
    expect((await world.data()).groups.staff.members).toEqual(['bo', 'cy']);
  });

  it.each(['full', 'incremental'])('does not bring back a user through a %s listing that lags', async (mode) => {
    const world = await oktaWorld({ listingLagMs: 5 * MINUTE });
    world.clock.advance(6 * MINUTE);
    await world.sync();
    await world.hook(world.org.deactivateUser('ana'));
    world.clock.advance(MINUTE);
    await world.sync(mode);
    expect((await world.call('GET', '/records/users/ana/history')).body.map(({ action }) => action)).toEqual([
      'removed',
      'added',
    ]);
  });

  it('still takes a real change to a user whom a webhook named just before', async () => {
    const world = await oktaWorld();
    await world.sync();
    await world.hook(world.org.updateUser('ana', { department: 'Audit' }));
    world.org.deactivateUser('ana');
    await world.sync();
    expect((await world.data()).users.ana).toBeUndefined();
  });

  it('lays a webhook that wins the very commit over its own changes', async () => {
    const world = await oktaWorld();
    await world.sync();
    world.org.updateUser('ana', { department: 'Audit' });
    world.org.updateGroup('payments', { name: 'Treasury' });
    before(world.api.services.table, 'put', isRevision, () =>
      world.hook(world.org.deactivateUser('ana'), world.org.addMember('payments', 'bo')),
    );
    const run = await world.sync();
    const history = (await world.call('GET', '/records/users/ana/history')).body;
    expect(history.map(({ action }) => action)).toEqual(['removed', 'added']);
    const { users, groups, metadata } = (await world.call('GET', `/data-snapshot?revision=${run.revision}`)).body.data;
    expect([users.ana, users.bo.groups, groups.payments.members]).toEqual([undefined, ['Staff', 'Treasury'], ['bo']]);
    expect(metadata.user_count).toBe(2);
  });
});

describe('two webhooks', () => {
  it('reads a record again when another worker committed it in between', async () => {
    const world = await oktaWorld();
    await world.sync();
    const { services } = world.api;
    const otherProcess = anotherInstance(services);
    before(services.table, 'put', isRevision, async () => {
      await postHook(world.api, world.connection, world.org, world.org.deactivateUser('ana'));
      await runMessage(otherProcess, services.queues.messages.pop());
    });
    await world.hook(world.org.updateUser('ana', { department: 'Audit' }));
    expect((await world.call('GET', '/records/users/ana/history')).body.map(({ action }) => action)).toEqual([
      'removed',
      'added',
    ]);
  });
});
