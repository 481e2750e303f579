import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { MINUTE } from '../../../shared/time.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';
import { runBusinessRule } from './business-rule.ts';
import { addDirectory, addUser, startInstance } from './fixture.ts';

async function start(tables) {
  const api = memoryApi();
  const { clock } = api.services;
  const { double, instance } = await startInstance({ now: () => clock.now() });
  const connect = () => follow(api, 'servicenow', { ...double.configuration, tables }, double.credentials);
  return { clock, instance, connect };
}

test('the default mapping gives the standard shape, and webhooks keep it current', async () => {
  const { instance, connect } = await start(['incident']);
  const { user, group, membership } = addDirectory(instance);
  const parent = instance.insert('sys_user_group', { name: 'IT' });
  const manager = addUser(instance, 'Ben');
  addUser(instance, 'Gone', { active: false });
  instance.update('sys_user_group', group, { parent });
  instance.update('sys_user', user, { manager, department: instance.insert('cmn_department', { name: 'Operations' }) });
  const incident = instance.insert('incident', { priority: 1, active: false });
  const connection = await connect();
  const data = await connection.sync();

  expect(data.users[user]).toEqual({
    id: user,
    email: 'ana@corp.example',
    name: 'Ana',
    groups: ['IT', 'Network'],
    roles: ['itil'],
    attributes: { department: 'Operations', manager, locked_out: false },
    last_updated: expect.stringMatching(/Z$/),
  });
  expect(Object.keys(data.users).sort()).toEqual([user, manager].sort());
  expect(Object.values(data.groups).map(({ members }) => members)).toEqual([[user], [user]]);
  expect(data.tables.incident[incident]).toMatchObject({ priority: 1, active: false });

  const row = instance.find('sys_user_grmember', membership);
  instance.remove('sys_user_grmember', membership);
  const left = await connection.notify(runBusinessRule({ table: 'sys_user_grmember', operation: 'delete', row }).body);
  expect([left.users[user].groups, left.groups[parent].members]).toEqual([[], []]);

  const role = instance.insert('sys_user_role', { name: 'approver' });
  const holding = instance.find('sys_user_has_role', instance.insert('sys_user_has_role', { user, role }));
  const granted = await connection.notify(
    runBusinessRule({ table: 'sys_user_has_role', operation: 'insert', row: holding }).body,
  );
  expect(granted.users[user].roles).toEqual(['approver', 'itil']);
});

function replace({ instance }, table, ids, index, name) {
  instance.remove(table, ids[index]);
  ids[index] = instance.insert(table, { name });
}

function withRow(instance, table, index, change) {
  const row = instance.rowsOf(table)[index];
  if (row) change(row.sys_id);
}

const CHANGES = {
  retitleLate: ({ instance, users, clock }, a, b) =>
    instance.update('sys_user', users[a], { title: b }, clock.now() - MINUTE),
  setActive: ({ instance, users }, a, b) => instance.update('sys_user', users[a], { active: b === 0 }),
  replaceUser: (world, a) => replace(world, 'sys_user', world.users, a, 'New'),
  replaceGroup: (world, a, b) => replace(world, 'sys_user_group', world.groups, a, `Group ${a}${b}`),
  replaceRole: (world, a, b) => replace(world, 'sys_user_role', world.roles, a, `role_${a}${b}`),
  nest: ({ instance, groups }, a, b) =>
    instance.update('sys_user_group', groups[a], { parent: a === b ? '' : groups[b] }),
  closeGroup: ({ instance, groups }, a, b) => instance.update('sys_user_group', groups[a], { active: b === 0 }),
  join: ({ instance, users, groups }, a, b) =>
    instance.insert('sys_user_grmember', { user: users[a], group: groups[b] }),
  leave: ({ instance }, a) =>
    withRow(instance, 'sys_user_grmember', a, (id) => instance.remove('sys_user_grmember', id)),
  handOver: ({ instance, users }, a, b) =>
    withRow(instance, 'sys_user_grmember', a, (id) => instance.update('sys_user_grmember', id, { user: users[b] })),
  grant: ({ instance, users, roles }, a, b) => instance.insert('sys_user_has_role', { user: users[a], role: roles[b] }),
  revoke: ({ instance }, a) =>
    withRow(instance, 'sys_user_has_role', a, (id) => instance.remove('sys_user_has_role', id)),
  suspendRole: ({ instance }, a) =>
    withRow(instance, 'sys_user_has_role', a, (id) => instance.update('sys_user_has_role', id, { state: 'requested' })),
};

test('after any series of changes, incremental syncs give what a fresh full sync gives', async () => {
  const change = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(2), fc.nat(2));
  const round = fc.tuple(fc.constantFrom(1, 20), fc.array(change, { minLength: 2, maxLength: 6 }));
  const property = fc.asyncProperty(fc.array(round, { minLength: 2, maxLength: 4 }), async (rounds) => {
    const { clock, instance, connect } = await start();
    // Enough records stay that no round looks like a mass removal.
    const [users, groups, roles] = ['sys_user', 'sys_user_group', 'sys_user_role'].map((table) =>
      Array.from({ length: 40 }, (_, index) => instance.insert(table, { name: `${table}_${index}` })),
    );
    const world = { clock, instance, users, groups, roles };
    for (const index of users.keys()) for (const link of [CHANGES.join, CHANGES.grant]) link(world, index, index);
    clock.advance(60 * MINUTE);
    const followed = await connect();
    let kept = await followed.sync();
    for (const [minutes, changes] of rounds) {
      for (const [name, a, b] of changes) CHANGES[name](world, a, b);
      clock.advance(minutes * MINUTE);
      kept = await followed.sync('incremental');
    }
    expect(kept).toEqual(await (await connect()).sync());
  });
  await fc.assert(property, { seed: 20260302, numRuns: 6 });
});

test('include_inactive keeps an inactive user, but never a closed group', async () => {
  const api = memoryApi();
  const { double, instance } = await startInstance({ now: () => api.services.clock.now() });
  const { user, group } = addDirectory(instance);
  instance.update('sys_user', user, { active: false });
  instance.update('sys_user_group', group, { active: false });
  const configuration = { ...double.configuration, include_inactive: true };
  const { users, groups } = await (await follow(api, 'servicenow', configuration, double.credentials)).sync();
  expect([users[user].attributes.active, users[user].groups, groups]).toEqual([false, [], {}]);
});
