import { describe, expect, it } from 'vitest';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { DAY, HOUR } from '../../shared/time.ts';
import { runMessage } from '../support/memory-api.ts';
import { oktaWorld, revisionCount } from '../support/okta-world.ts';

describe('a full sync', () => {
  it('gives the standard shape, with memberships that agree from both sides', async () => {
    const world = await oktaWorld();
    expect(await world.sync()).toMatchObject({
      status: 'success',
      mode: 'full',
      records_read: 5,
      added: 5,
      revision: 1,
    });
    const { users, groups, metadata } = await world.data();
    expect(users.ana).toMatchObject({
      id: 'ana',
      email: 'ana@corp.example',
      groups: ['Payments', 'Staff'],
      roles: [],
      attributes: { department: 'Finance', manager: 'cy' },
    });
    expect(groups.staff.members).toEqual(['ana', 'bo', 'cy']);
    expect(groups.payments).toMatchObject({ id: 'payments', name: 'Payments', members: ['ana'] });
    expect(metadata).toMatchObject({
      provider: 'okta',
      connection_id: world.id,
      user_count: 3,
      group_count: 2,
      revision: 1,
    });
  });

  it('says why it took the place of an incremental one', async () => {
    const world = await oktaWorld();
    await world.sync();
    world.clock.advance(91 * DAY);
    expect(await world.sync('incremental')).toMatchObject({
      status: 'success',
      mode: 'full',
      warnings: [expect.stringContaining("older than Okta's System Log")],
    });
  });

  it('stores nothing when nothing changed, and renews only the freshness', async () => {
    const world = await oktaWorld({ generate: { users: 300 }, fields: { sync_frequency: 'hourly' } });
    await world.sync();
    const first = await world.data();
    const objects = world.api.services.blobs.objects.size;
    world.clock.advance(HOUR);

    expect(await world.sync()).toMatchObject({ status: 'success', added: 0, changed: 0, removed: 0, revision: 1 });
    expect(revisionCount(world)).toBe(1);
    expect(world.api.services.blobs.objects.size).toBe(objects);
    const { metadata } = await world.data();
    expect(metadata.last_updated).toBe(first.metadata.last_updated);
    expect(Date.parse(metadata.last_synced)).toBeGreaterThan(Date.parse(first.metadata.last_synced));
    expect(Date.parse(metadata.stale_after) - Date.parse(metadata.last_synced)).toBe(2 * HOUR);
  });

  it('stores one line for one leaver, and does not rewrite the group that holds everybody', async () => {
    const world = await oktaWorld({ generate: { users: 300 } });
    await world.sync();
    world.org.deactivateUser(oktaUserId(7));
    expect(await world.sync()).toMatchObject({ added: 0, changed: 0, removed: 1 });
    const [{ value }] = await world.api.services.table.query(`revision#${world.id}`, { descending: true, limit: 1 });
    expect(value.levels).toEqual({ users: [[expect.stringContaining(oktaUserId(7))]] });
    const { groups } = await world.data();
    expect(Object.values(groups).flatMap((group) => group.members)).not.toContain(oktaUserId(7));
  });

  it('keeps an inactive account only when asked to, and marks it', async () => {
    const world = await oktaWorld({ configuration: { include_inactive: true } });
    world.org.suspendUser('bo');
    await world.sync();
    expect((await world.data()).users.bo.attributes.active).toBe(false);
    await world.call('PUT', '', { configuration: world.okta.connection.configuration });
    await world.sync('incremental');
    expect((await world.data()).users.bo).toBeUndefined();
  });

  it.each([
    ['a 500', { status: 500, json: {} }, /500/],
    ['a login page', 'html', /JSON|HTML/],
    ['a reply that breaks off', 'cut', /./],
  ])('fails with the cause on %s in mid-listing, and keeps the last good data', async (_name, reply, cause) => {
    const world = await oktaWorld({ generate: { users: 450 } });
    await world.sync();
    const good = await world.data();
    world.org.deactivateUser(oktaUserId(0));
    world.okta.inject({ match: /\/api\/v1\/users\?.*after=/, times: Infinity, reply });

    expect(await world.sync()).toMatchObject({ status: 'failed', error: expect.stringMatching(cause), revision: null });
    expect(await world.data()).toEqual(good);
    expect((await world.call('GET')).body.status).toBe('error');
    expect(world.api.services.events.emitted.at(-1).type).toBe('Sync Failed');
    world.okta.clearFaults();
    await world.sync();
    expect((await world.call('GET')).body.status).toBe('active');
    expect((await world.call('GET', '/sync-status')).body.job_status).toMatchObject({
      run_count: 3,
      error_count: 1,
      last_error: null,
    });
  });

  it('skips and reports an unusable record, and keeps what was stored for it', async () => {
    const world = await oktaWorld();
    await world.sync();
    world.org.createUser({ id: '..' });
    world.org.updateUser('bo', { department: 'x'.repeat(300_000) });
    world.org.updateUser('ana', { department: 'Audit' });
    const run = await world.sync();
    expect(run).toMatchObject({ status: 'success', skipped: 2, changed: 1 });
    expect(run.warnings.join()).toMatch(/\(bo\): it is larger than/);
    const { users } = await world.data();
    expect(Object.keys(users).sort()).toEqual(['ana', 'bo', 'cy']);
    expect(users.bo).toMatchObject({ groups: ['Staff'], attributes: { department: 'Sales' } });
  });

  it('ends with the same data when it has to hand over after every page', async () => {
    const [unbroken, stopped] = [
      await oktaWorld({ generate: { users: 900 } }),
      await oktaWorld({ generate: { users: 900 } }),
    ];
    await unbroken.sync();
    await stopped.call('POST', '/trigger-sync');
    let invocations = 0;
    for (const { messages } = stopped.api.services.queues; messages.length > 0; invocations++) {
      const isRead = JSON.stringify([
        ...(stopped.api.services.table.partitions.get('progress#1')?.values() ?? []),
      ]).includes('isFinished');
      await runMessage(stopped.api.services, messages.shift(), isRead ? undefined : 0);
    }
    expect(invocations).toBeGreaterThan(4);
    const withoutTimes = (data) =>
      JSON.parse(
        JSON.stringify([data.users, data.groups], (key, value) => (key === 'last_updated' ? undefined : value)),
      );
    expect(withoutTimes(await stopped.data())).toEqual(withoutTimes(await unbroken.data()));
    expect(revisionCount(stopped)).toBe(1);
  });

  it('pauses at a rate limit, says so, and goes on from its cursor', async () => {
    const world = await oktaWorld({ generate: { users: 900 } });
    const reset = String(Math.ceil(world.clock.now() / 1000) + 300);
    const headers = { 'x-rate-limit-limit': '600', 'x-rate-limit-remaining': '0', 'x-rate-limit-reset': reset };
    world.okta.inject({ match: /\/api\/v1\/users\?.*after=/, nth: 3, reply: { status: 429, headers, json: {} } });
    const paused = await world.sync();
    expect(paused).toMatchObject({ status: 'running', warnings: [expect.stringMatching(/^Paused until/)] });
    world.okta.requests.length = 0;
    await world.api.drain({ advance: HOUR });
    expect((await world.call('GET', `/sync-runs/${paused.run_id}`)).body.status).toBe('success');
    expect((await world.data()).metadata.user_count).toBe(900);
    expect(world.okta.count(/\/api\/v1\/users\?.*after=/)).toBeLessThan(4);
  });

  it('queues at most one more run behind the current one', async () => {
    const world = await oktaWorld();
    world.okta.inject({ reply: { status: 429, headers: { 'retry-after': '120' }, json: {} } });
    const current = await world.sync();
    const second = await world.call('POST', '/trigger-sync?mode=incremental');
    const third = await world.call('POST', '/trigger-sync?mode=full');
    expect([second.status, third.body.run_id]).toEqual([202, second.body.run_id]);
    await world.api.drain({ advance: HOUR });
    expect((await world.call('GET', '/sync-runs')).body).toMatchObject([
      { run_id: second.body.run_id, mode: 'full', status: 'success' },
      { run_id: current.run_id, status: 'success' },
    ]);
  });

  it('names no manager where the reference fits nobody, or two people', async () => {
    const world = await oktaWorld();
    world.org.updateUser('bo', { managerId: 'nobody@corp.example' });
    await world.sync();
    expect((await world.data()).users.bo.attributes).not.toHaveProperty('manager');
    world.org.createUser({ id: 'twin', profile: { email: 'CY@corp.example', login: 'twin' } });
    await world.hook();
    expect((await world.data()).users.ana.attributes).not.toHaveProperty('manager');
    await world.hook(world.org.deleteUser('twin'));
    expect((await world.data()).users.ana.attributes.manager).toBe('cy');
  });

  it("gives nobody another's groups for spelling that user's id in a profile", async () => {
    const world = await oktaWorld();
    world.org.updateUser('bo', { login: 'ana', employeeNumber: 'ana' });
    await world.sync();
    expect((await world.data()).users.bo.groups).toEqual(['Staff']);
  });

  it('reports a mapped field that no record has as a likely permission gap', async () => {
    const world = await oktaWorld();
    await world.call('PUT', '/mappings', { mappings: { 'user.cost_center': 'profile.costCenter' } });
    expect((await world.sync()).warnings.join()).toMatch(/attributes\.cost_center.*permission/);
  });
});
