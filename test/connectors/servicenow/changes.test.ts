import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../../shared/time.ts';
import { collect } from '../../support/source.ts';
import { addDirectory, addUser, startInstance } from './fixture.ts';

async function startSynced() {
  const started = await startInstance();
  const directory = addDirectory(started.instance);
  const other = addUser(started.instance, 'Ben');
  const incident = started.instance.insert('incident', { priority: 3 });
  const open = () => started.open({ tables: ['incident'] });
  started.settle();
  const { watermark } = await collect(open().readAll());
  return { ...started, ...directory, other, incident, changes: () => collect(open().readChanges(watermark)) };
}

test('an idle instance yields nothing', async () => {
  const { changes } = await startSynced();
  expect(await changes()).toMatchObject({ records: [], deleted: [], members: {}, watermark: expect.any(String) });
});

test.each([-8, 0, 9])(
  'a late commit, and nothing else, is found where queries are read %i hours from UTC',
  async (hours) => {
    const { instance, clock, incident, changes } = await startSynced();
    instance.queryZoneOffset = hours * HOUR;
    instance.update('incident', incident, { priority: 1 }, clock.time - 2 * MINUTE);
    expect((await changes()).records).toMatchObject([{ id: incident, data: { priority: 1 } }]);
  },
);

test('a new or deleted membership row brings just its user', async () => {
  const { instance, user, other, group, holding, changes } = await startSynced();
  instance.insert('sys_user_grmember', { user: other, group });
  instance.remove('sys_user_has_role', holding);
  const { records, members } = await changes();
  expect(Object.fromEntries(records.map(({ id, memberOf }) => [id, memberOf]))).toEqual({
    [user]: [group],
    [other]: [group],
  });
  expect(members).toEqual({});
});

test('a membership row that was given to another user no longer counts for the first', async () => {
  const { instance, other, group, membership, changes } = await startSynced();
  instance.update('sys_user_grmember', membership, { user: other });
  expect((await changes()).members).toEqual({ [group]: [other] });
});

test('a deleted membership row counts even where the log keeps no copy of it', async () => {
  const { instance, group, membership, changes } = await startSynced();
  instance.hidden.add('sys_audit_delete.payload');
  instance.remove('sys_user_grmember', membership);
  expect((await changes()).members).toEqual({ [group]: [] });
});

test('deleted rows are reported, unless they were restored', async () => {
  const { instance, other, role, incident, changes } = await startSynced();
  instance.remove('sys_user_role', role);
  instance.remove('incident', incident);
  instance.remove('sys_user', other);
  addUser(instance, 'Ben', { sys_id: other });
  expect((await changes()).deleted).toEqual([
    { collection: 'groups', id: `role:${role}` },
    { collection: 'tables.incident', id: incident },
  ]);
});

test.each([
  ['the table', () => 'sys_audit_delete'],
  ['its key column', () => 'sys_audit_delete.documentkey'],
  ['its rows', (instance) => instance.rowsOf('sys_audit_delete')[0].sys_id],
])('a full sync is asked for where ACLs on the delete log hide %s', async (_, hidden) => {
  const { instance, membership, changes } = await startSynced();
  instance.remove('sys_user_grmember', membership);
  instance.hidden.add(hidden(instance));
  await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
});
