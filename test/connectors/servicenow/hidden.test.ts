import { describe, expect, test } from 'vitest';
import { collect } from '../../support/source.ts';
import { addDirectory, addUser, startInstance } from './fixture.ts';

const rowsReply = (...result) => ({ json: { result }, headers: { 'x-total-count': String(result.length) } });

describe.each([
  ['sys_user_group', 'active', ({ group }) => ({ collection: 'groups', id: group })],
  ['sys_user_has_role', 'state', ({ user }) => ({ collection: 'users', id: user })],
])('%s without its column %s', (table, column, refOf) => {
  const refusal = { kind: 'permission', message: expect.stringContaining(`${table}.${column}`) };

  test('fails every kind of read where an ACL hides it, also with the dictionary closed', async () => {
    const { instance, open } = await startInstance();
    const { watermark } = await collect(open().readAll());
    const directory = addDirectory(instance);
    instance.hidden.add(`${table}.${column}`).add('sys_dictionary');
    await expect(collect(open().readAll())).rejects.toMatchObject(refusal);
    await expect(collect(open().readChanges(watermark))).rejects.toMatchObject(refusal);
    await expect(open().readRecord(refOf(directory))).rejects.toMatchObject(refusal);
  });

  test('fails where a filter on it is dropped, but the dictionary has it', async () => {
    const { double, instance, open } = await startInstance();
    addDirectory(instance);
    instance.hidden.add(`${table}.${column}`);
    double.inject({ match: new RegExp(`query=${column}%3D`), times: Infinity, reply: rowsReply({ sys_id: 'any' }) });
    await expect(collect(open().readAll())).rejects.toMatchObject(refusal);
  });

  test('counts every row, with a warning, where the instance has no such column', async () => {
    const { instance, open } = await startInstance();
    const { [column]: _, ...columns } = instance.columnsOf(table);
    instance.defineTable(table, { columns });
    for (const { sys_id, name, element } of instance.rowsOf('sys_dictionary')) {
      if (name === table && element === column) instance.remove('sys_dictionary', sys_id);
    }
    const { user, group, role } = addDirectory(instance);
    const { records, members, warnings } = await collect(open().readAll());
    expect(members).toEqual({ [group]: [user], [`role:${role}`]: [user] });
    expect(records.find(({ id }) => id === group).active).toBe(true);
    expect(warnings).toEqual([expect.stringContaining(`${table} shows no column ${column}`)]);
  });
});

test('a group whose flag alone is hidden fails the read', async () => {
  const { double, open } = await startInstance();
  double.inject({ match: /sys_user_group/, reply: rowsReply({ sys_id: 'a', active: 'true' }, { sys_id: 'b' }) });
  await expect(collect(open().readAll())).rejects.toThrow('An ACL hides sys_user_group.active');
});

test.each([400, 404])('one %i from a role table that exists takes no role away', async (status) => {
  const { double, instance, open } = await startInstance();
  const { user } = addDirectory(instance);
  const reply = { status, json: { error: { message: 'Invalid table' } } };
  double.inject({ match: /sys_user_has_role/, reply });
  await expect(collect(open().readAll())).rejects.toMatchObject({ status });
  double.inject({ match: /sys_user_has_role/, reply });
  await expect(open().readRecord({ collection: 'users', id: user })).rejects.toMatchObject({ status });
});

test.each([400, 404])('an instance that answers a bare %i for all but three tables can be read', async (status) => {
  const { double, instance, open } = await startInstance();
  const { user, group } = addDirectory(instance);
  const match = ({ path }) => !/\/sys_user(_group|_grmember)?$/.test(path);
  double.inject({ match, times: Infinity, reply: { status } });
  expect(await open().summarize()).toEqual({ user_count: 1, group_count: 1 });
  expect((await collect(open().readAll())).members).toEqual({ [group]: [user] });
  expect((await open().readRecord({ collection: 'users', id: user })).memberOf).toEqual([group]);
});

test.each([400, 403, 404])('a %i from the token endpoint is not blamed on a table', async (status) => {
  const { double, open } = await startInstance();
  double.inject({ match: '/oauth_token.do', times: Infinity, reply: { status, json: { error: 'invalid_client' } } });
  const error = await open({}, { credentials: double.oauthCredentials })
    .ping()
    .catch((cause) => cause);
  expect([error.message, double.count()]).toEqual([expect.not.stringContaining('sys_user'), 1]);
});

test.each([
  ['sys_user_grmember', /sys_user_grmember/],
  ['sys_user_role', /set read_roles to false/],
  ['sys_user_has_role.state', /hides sys_user_has_role.state/],
])('a connection test fails where ACLs hide %s', async (hidden, message) => {
  const { instance, open } = await startInstance();
  addDirectory(instance);
  instance.hidden.add(hidden);
  await expect(open().summarize()).rejects.toThrow(message);
});

test('the memberships of many users are paged without the Link header, which would be too long', async () => {
  const { instance, open } = await startInstance({ pageSize: 40 });
  const { watermark } = await collect(open().readAll());
  const group = instance.insert('sys_user_group', { name: 'All' });
  for (let n = 0; n < 60; n++) instance.insert('sys_user_grmember', { user: addUser(instance, `U${n}`), group });
  const { records } = await collect(open().readChanges(watermark));
  expect(records.filter(({ memberOf }) => memberOf.includes(group))).toHaveLength(60);
});
