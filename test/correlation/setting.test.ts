import { expect, test } from 'vitest';
import { MINUTE } from '../../shared/time.ts';
import { before } from '../support/okta-world.ts';
import { BY_ASSIGNEE, BY_EMAIL, deskWorld, follower, hrWorld } from './world.ts';

const BY_USER = { ana: '007', bo: '8' };
const BY_SOURCE = { '007': '007', 8: '8' };

const refusal = ({ status, body }) => [status, body.errors?.[0].path];

test('turning it on, off and on again changes the keys at the next sync, and not before', async () => {
  const { api, hr, pairs } = await hrWorld(null);
  await hr.sync();
  for (const [rule, before, after] of [
    [BY_EMAIL, BY_SOURCE, BY_USER],
    [undefined, BY_USER, BY_SOURCE],
    [BY_EMAIL, BY_SOURCE, BY_USER],
  ]) {
    expect((await hr.correlate(rule)).status).toBe(200);
    await api.tick();
    expect(await pairs()).toEqual(before);
    expect(await hr.sync('incremental')).toMatchObject({ status: 'success', mode: 'full' });
    expect(await pairs()).toEqual(after);
  }
});

test('values read from the old local field are never compared with the new remote one', async () => {
  const { api, directory, hr, pairs, numberUsers } = await hrWorld({ local: 'id', remote: 'employee_number' });
  directory.org.updateUser('ana', { badge: '8' });
  directory.org.updateUser('bo', { badge: '007' });
  await numberUsers({ ana: '007', bo: '8' });
  await directory.call('PUT', '/mappings', { mappings: { employee_number: 'employeeNumber', badge: 'badge' } });
  await directory.sync();
  await hr.sync();

  await hr.correlate({ local: 'Badge', remote: 'badge' });
  await api.tick();
  expect(await pairs()).toEqual(BY_USER);
  await directory.hook(directory.org.deactivateUser('bo'));
  expect(await pairs()).toEqual({ ana: '007' });
  await hr.sync();
  expect(await pairs()).toEqual({ ana: '007' });
});

test('a webhook before that sync neither empties the collection nor gives a record to another user', async () => {
  const { desk, incidents, notify, keys } = await deskWorld();
  await desk.correlate(BY_ASSIGNEE);
  await notify(incidents.ana);
  expect(await keys()).toEqual(Object.values(incidents).sort());
  await desk.sync();
  expect(await keys()).toEqual(['ana', 'bo']);

  await desk.correlate({ ...BY_ASSIGNEE, local: 'caller_id.email', remote: 'attributes.deputy_email' });
  await notify(incidents.ana);
  expect(await keys()).toEqual(['bo']);
});

test('deleting the other connection empties the collection', async () => {
  const { api, directory, hr, pairs } = await hrWorld();
  await hr.sync();
  await directory.call('DELETE');
  await api.drain();
  expect(await pairs()).toEqual({});
  expect((await hr.sync()).correlation).toMatchObject({ matched: 0, unmatched: { count: 2 } });
});

test("another tenant's connection is a 404, like one that does not exist", async () => {
  const { api, directory, workday } = await hrWorld();
  const { key } = (await api.call('POST', '/api-keys', { name: 'other', scopes: ['write'], tenant_id: 'other' })).body;
  const fields = { name: 'HR', provider: 'workday', connection_type: 'hr', credentials: workday.credentials };
  const own = await api.call('POST', '/connections', { ...fields, configuration: workday.configuration }, { key });
  for (const connection_id of [directory.id, 999]) {
    const body = { ...fields, configuration: { ...workday.configuration, correlate: { connection_id, ...BY_EMAIL } } };
    for (const [method, path] of [
      ['POST', '/connections'],
      ['POST', '/connections/test'],
      ['PUT', `/connections/${own.body.id}`],
    ]) {
      expect((await api.call(method, path, body, { key })).status).toBe(404);
    }
  }
});

test('a connection cannot follow itself, directly or through others', async () => {
  const { directory, workday } = await hrWorld();
  const configuration = { endpoint: workday.url, collections: [{ name: 'users', path: '/users', key: 'id' }] };
  const connect = (followed) => follower(followed, { provider: 'rest', configuration, credentials: {} }, BY_EMAIL);
  const first = await connect(directory);
  const second = await connect({ api: directory.api, id: first.id });
  for (const connection_id of [first.id, second.id]) {
    const reply = await first.correlate({ ...BY_EMAIL, connection_id });
    expect(refusal(reply)).toEqual([422, 'configuration.correlate.connection_id']);
  }
});

test('a setting that cannot work is a 422 that names its part', async () => {
  const { directory, hr } = await hrWorld();
  for (const wrong of [{ connection_id: hr.id }, { collection: 'staff' }, { local: ' ' }, { remote: '$.' }]) {
    const reply = await hr.correlate({ ...BY_EMAIL, ...wrong });
    expect(refusal(reply)).toEqual([422, `configuration.correlate.${Object.keys(wrong)}`]);
  }
  const correlate = { connection_id: directory.id, ...BY_EMAIL };
  const reply = await directory.call('PUT', '', {
    configuration: { ...directory.connection.configuration, correlate },
  });
  expect(refusal(reply)).toEqual([422, 'configuration.correlate.collection']);
});

test('an on_demand field cannot be the local one, whichever is set first', async () => {
  const { hr } = await hrWorld();
  const hide = (target, source) =>
    hr.call('PUT', '/mappings', { mappings: { [target]: { source, delivery: 'on_demand' } } });
  expect(refusal(await hide('user.email', 'Email_-_Work'))).toEqual([422, 'mappings']);
  expect((await hide('badge', 'Badge')).status).toBe(200);
  for (const local of ['badge', 'Badge']) {
    expect(refusal(await hr.correlate({ local, remote: 'email' }))).toEqual([422, 'configuration.correlate.local']);
  }
});

test('a change is emitted though the join that follows it throws', async () => {
  const { directory, desk, instance, users } = await deskWorld(BY_ASSIGNEE);
  const { table, events } = directory.api.services;
  const tables = [...desk.configuration.tables, { name: 'sys_user', columns: ['email'] }];
  await desk.call('PUT', '', { configuration: { ...desk.configuration, tables } });
  await desk.sync();

  events.emitted.length = 0;
  instance.update('sys_user', users.cy, { email: 'cyrus@corp.example' });
  const isMark = ({ partition }) => partition === `join#${desk.id}`;
  before(table, 'get', isMark, () => Promise.reject(new Error('Throttled')));
  await directory.api.call(
    'POST',
    desk.webhook_url,
    { table: 'sys_user', sys_id: users.cy },
    { key: desk.webhook_secret },
  );
  await directory.api.drain({ advance: MINUTE });
  expect(events.emitted).toMatchObject([
    { type: 'Data Changed', detail: { connection_id: desk.id, cause: { type: 'event' } } },
  ]);
});
