import { describe, expect, it } from 'vitest';
import { DAY, MINUTE } from '../../shared/time.ts';
import { oktaWorld } from '../support/okta-world.ts';

const ids = (count: number) => Array.from({ length: count }, (_, index) => `u${index}`);

async function hundredUsers(configuration = {}) {
  const fill = (org) => {
    for (const id of ids(100)) org.createUser({ id, profile: { department: 'Sales' } });
    org.createGroup({ id: 'all', name: 'All', members: ids(100) });
  };
  const world = await oktaWorld({ fill, configuration });
  await world.sync();
  const settle = async (run, verb) => world.call('POST', `/sync-runs/${run.run_id}/${verb}`);
  const lose = (count: number) => {
    for (const id of ids(count)) world.org.deleteUser(id);
    return world.sync();
  };
  return { ...world, settle, lose, userCount: async () => (await world.data()).metadata.user_count };
}

describe('the guard', () => {
  it('lets a fifth go, and holds more', async () => {
    expect((await (await hundredUsers()).lose(20)).status).toBe('success');
    const world = await hundredUsers();
    const good = await world.data();
    const run = await world.lose(21);
    expect(run).toMatchObject({ status: 'held', removed: 21, revision: null });
    expect(run.hold.findings[0]).toMatchObject({ collection: 'users', kind: 'records', lost: 21, of: 100 });
    expect(ids(21)).toEqual(expect.arrayContaining(run.hold.findings[0].examples));
    expect(await world.data()).toEqual(good);
    expect(world.api.services.events.emitted.at(-1)).toMatchObject({
      type: 'Run Held',
      detail: { run_id: run.run_id },
    });
    await world.api.tick();
    expect(world.api.services.log.metrics.HeldRuns).toBe(1);
  });

  it('holds a read that empties even a small collection, as a token with no admin role gives', async () => {
    const world = await oktaWorld();
    await world.sync();
    for (const id of ['payments', 'staff']) world.org.deleteGroup(id);
    expect(await world.sync()).toMatchObject({
      status: 'held',
      hold: { summary: '2 of 2 records of groups would be removed' },
    });
  });

  it.each(['full', 'incremental'])('holds the loss of memberships in a %s run', async (mode) => {
    const world = await hundredUsers();
    for (const id of ids(30)) world.org.removeMember('all', id);
    expect(await world.sync(mode)).toMatchObject({
      status: 'held',
      hold: { findings: [{ kind: 'memberships', lost: 30 }] },
    });
  });

  it('holds an attribute that goes blank on most records, unless a mapping change asked for it', async () => {
    const world = await hundredUsers();
    for (const id of ids(60)) world.org.updateUser(id, { department: null });
    expect((await world.sync()).hold.findings).toMatchObject([
      { kind: 'attribute', attribute: 'attributes.department', lost: 60 },
    ]);
    await world.call('PUT', '/mappings', { mappings: { 'user.department': null } });
    expect(await world.sync()).toMatchObject({ status: 'success', changed: 100 });
  });

  it('never holds what the source states, even in a run that is held for another reason', async () => {
    const world = await hundredUsers();
    for (const id of ids(100).slice(50)) world.org.deactivateUser(id);
    expect(await world.sync()).toMatchObject({ status: 'success', removed: 50 });
    world.org.deactivateUser('u49');
    expect((await world.lose(30)).status).toBe('held');
    const { users } = await world.data();
    expect([Object.keys(users).length, users.u49]).toEqual([49, undefined]);
  });

  it("takes the connection's own thresholds", async () => {
    expect((await (await hundredUsers({ guard: { max_removed_percent: 60 } })).lose(50)).status).toBe('success');
    expect((await (await hundredUsers({ guard: { max_removed_percent: 1, min_removed: 1 } })).lose(2)).status).toBe(
      'held',
    );
  });

  it('commits on approval, days later, without undoing what webhooks did meanwhile', async () => {
    const world = await hundredUsers();
    const run = await world.lose(30);
    await world.hook(world.org.deactivateUser('u99'), world.org.updateUser('u98', { department: 'Audit' }));
    world.org.createUser({ id: 'new' });
    await world.hook();
    expect(await world.userCount()).toBe(100);
    for (let day = 0; day < 3; day++) {
      world.clock.advance(DAY);
      await world.api.tick();
    }

    expect((await world.settle(run, 'approve')).body).toMatchObject({
      status: 'success',
      removed: 30,
      approved_by: 'key:first-admin',
    });
    const { users, groups } = await world.data();
    expect([users.u0, users.u99, users.u98.attributes.department, users.new.id]).toEqual([
      undefined,
      undefined,
      'Audit',
      'new',
    ]);
    expect(groups.all.members).toHaveLength(69);
    expect((await world.settle(run, 'approve')).status).toBe(409);
    expect((await world.api.call('GET', '/audit-log?action=sync.approve&outcome=success')).body).toHaveLength(1);
  });

  it('drops a rejected run', async () => {
    const world = await hundredUsers();
    const run = await world.lose(30);
    expect((await world.settle(run, 'reject')).body.status).toBe('rejected');
    expect((await world.settle(run, 'approve')).status).toBe(409);
    expect(await world.userCount()).toBe(100);
  });

  it('lets a later sound run supersede it', async () => {
    const world = await hundredUsers();
    const run = await world.lose(30);
    world.clock.advance(MINUTE);
    for (const id of ids(30)) world.org.createUser({ id, groups: ['all'] });
    const later = await world.sync('incremental');
    expect(later).toMatchObject({ status: 'success', mode: 'full' });
    expect((await world.call('GET', `/sync-runs/${run.run_id}`)).body).toMatchObject({
      status: 'rejected',
      error: `Superseded by run ${later.run_id}.`,
    });
    expect((await world.settle(run, 'approve')).status).toBe(409);
    expect(await world.userCount()).toBe(100);
  });

  it('does not commit a read that was mapped by rules since replaced', async () => {
    const world = await hundredUsers();
    const run = await world.lose(30);
    await world.call('PUT', '/mappings', { mappings: { 'user.department': null } });
    expect((await world.settle(run, 'approve')).body).toMatchObject({
      status: 'rejected',
      error: expect.stringMatching(/Sync again/),
    });
    expect(await world.userCount()).toBe(100);
  });
});
