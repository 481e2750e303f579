import { expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../../local/doubles/server.ts';
import { demoDirectory } from '../../support/demo-directory.ts';

const mappings = {
  'user.title': null,
  'user.level': { source: 'level', type: 'number' },
  'user.roles': { expression: 'lookup(source.groups, {"Payments": "payer"}, "viewer")' },
};

test('saved rules come back, and make the next sync a full one that publishes the preview', async () => {
  const { call, sync, okta } = await demoDirectory();
  okta.org.updateUser('u2', { level: '4' });
  await sync();
  const preview = await call('POST', '/mappings/preview?limit=20', { mappings });
  expect((await call('GET', '/mappings')).body.mappings).toEqual({});

  expect((await call('PUT', '/mappings', { mappings })).status).toBe(200);
  expect((await call('GET', '/mappings?collection=users')).body).toMatchObject({
    mappings,
    defaults: { 'user.title': 'profile.title' },
  });
  expect(await sync('incremental')).toMatchObject({ mode: 'full', status: 'success' });
  const { users } = (await call('GET', '/data-snapshot')).body.data;
  const shown = preview.body.samples.filter((sample) => sample.after);
  expect(Object.fromEntries(shown.map(({ id, after }) => [id, after]))).toEqual(users);
  expect(users.u2).toMatchObject({ roles: ['payer'], attributes: { level: 4, manager: 'u1' } });
});

test("a preview names the source's fields and suggests rules for them", async () => {
  const { call } = await demoDirectory();
  const { body } = await call('POST', '/mappings/preview', {});
  expect(body.source_paths).toEqual(expect.arrayContaining(['status', 'profile.department']));
  expect(body.suggested_mappings).toMatchObject({ 'user.department': 'profile.department' });
});

test('a preview of groups shows their members', async () => {
  const { call, sync } = await demoDirectory();
  await sync();
  const { body } = await call('POST', '/mappings/preview?collection=groups', { mappings: { kind: 'type' } });
  expect(body.samples.find(({ id }) => id === 'g1').after).toMatchObject({ kind: 'OKTA_GROUP', members: ['u2', 'u7'] });
});

test('a preview counts failures and blanks, and warns of what is probably a mistake', async () => {
  const { call, okta } = await demoDirectory();
  okta.org.updateUser('u1', { employeeNumber: '12' });
  okta.org.updateUser('u2', { employeeNumber: 'n/a' });
  const { body } = await call('POST', '/mappings/preview?limit=20', {
    mappings: {
      typed: { source: 'employeeNumber', type: 'number' },
      untyped: 'employeeNumber',
      team: 'departmnet',
      senior: { expression: 'record.attributes.typd > 3' },
    },
  });
  expect(body.rules).toContainEqual({
    target: 'typed',
    empty: 9,
    failed: 1,
    errors: ['the value is not a valid number'],
  });
  expect(body.samples.find(({ id }) => id === 'u2').before.profile.employeeNumber).toBe('n/a');
  expect(body.warnings).toEqual([
    'team: the source has no field "departmnet"; the nearest is "profile.department"',
    'senior: no rule fills record.attributes.typd; the nearest is record.attributes.typed',
    expect.stringMatching(/^untyped: it holds digits as text/),
  ]);
});

test('a role follows a change of membership in an incremental sync', async () => {
  const { call, sync, okta, api } = await demoDirectory();
  await call('PUT', '/mappings', { mappings });
  await sync();
  api.services.clock.advance(60_000);
  okta.org.removeMember('g1', 'u7');
  api.services.clock.advance(60_000);
  expect((await sync('incremental')).mode).toBe('incremental');
  expect((await call('GET', '/records/users/u7')).body.roles).toEqual(['viewer']);
});

test('a value that starts to fail its rule is removed, not kept', async () => {
  const { call, sync, okta } = await demoDirectory();
  for (const id of ['u2', 'u3', 'u4']) okta.org.updateUser(id, { level: '4' });
  await call('PUT', '/mappings', { mappings });
  await sync();
  okta.org.updateUser('u2', { level: 'n/a' });
  expect(JSON.stringify((await sync()).warnings)).toContain('user.level');
  expect((await call('GET', '/records/users/u2')).body.attributes).not.toHaveProperty('level');
});

test.each([
  ['{"a": {"expression": "source.a +"}}', 'mappings.a', /position 11/],
  ['{"a": {"source": "a", "type": "float"}}', /^mappings.a/, /"number"/],
  ['{"a": {"sorce": "a"}}', /^mappings.a/, /sorce/],
  ['{"a": 3}', 'mappings.a', /source path/],
  ['{"__proto__": "a"}', 'mappings.__proto__', /reserved/],
  ['[]', 'mappings', /record/],
])('%s is a 422 that changes nothing', async (text, path, message) => {
  const { call } = await demoDirectory();
  for (const [method, route] of [
    ['PUT', '/mappings'],
    ['POST', '/mappings/preview'],
  ]) {
    const { status, body } = await call(method, route, `{"mappings": ${text}}`);
    expect(status).toBe(422);
    expect(body.errors).toEqual([{ path: expect.stringMatching(path), message: expect.stringMatching(message) }]);
  }
  expect((await call('GET', '/mappings')).body.mappings).toEqual({});
});

test('an unknown collection is a 422 that lists the known ones', async () => {
  const { call } = await demoDirectory();
  expect((await call('GET', '/mappings?collection=people')).body).toMatchObject({
    status: 422,
    detail: expect.stringContaining('users, groups'),
  });
});

test('rules can be saved while the source is down, but not previewed', async () => {
  const { call, okta } = await demoDirectory();
  await okta.close();
  const saved = await call('PUT', '/mappings', { mappings });
  expect([saved.status, saved.body.warnings]).toEqual([200, [expect.stringContaining('could not be checked')]]);
  expect((await call('POST', '/mappings/preview', {})).status).toBe(503);
});

test('the schema names everything that is published, and no on_demand attribute', async () => {
  const { call, sync } = await demoDirectory({ include_inactive: true });
  await call('PUT', '/mappings', { mappings: { ...mappings, pay: { source: 'salary', delivery: 'on_demand' } } });
  await sync();
  const { properties } = (await call('GET', '/schema')).body;
  const { data } = (await call('GET', '/data-snapshot')).body;
  const user = properties.users.additionalProperties;
  for (const [schema, value] of [
    [{ properties }, data],
    [properties.metadata, data.metadata],
    [properties.groups.additionalProperties, data.groups.g1],
    [user, data.users.u7],
    [user.properties.attributes, data.users.u7.attributes],
  ]) {
    expect(Object.keys(schema.properties)).toEqual(expect.arrayContaining(Object.keys(value)));
  }
  expect(user.properties.attributes.properties.level).toEqual({ type: 'number' });
  expect(user.properties.attributes.properties).not.toHaveProperty('pay');
});

test('a field that the source drops shows on the run, and the schema outlasts an outage', async () => {
  const { api, connect } = await demoDirectory();
  let rows = [{ id: 'a', owner: 'u1', tier: 'gold' }];
  const server = await startDoubleServer(() => ({ json: rows }));
  onTestFinished(() => server.close());
  const { call, sync } = await connect({
    provider: 'rest',
    configuration: { endpoint: server.url, collections: [{ name: 'assets', path: '/assets', key: 'id' }] },
    credentials: { api_key: 'a-key-for-the-test' },
  });
  await call('PUT', '/mappings', { mappings: { 'resource.owner_id': 'owner' } });
  await sync();
  rows = [{ id: 'a', tier: 'gold' }];
  const change = { field: 'owner', change: 'removed', broken_mappings: ['resource.owner_id', 'owner'] };
  expect((await sync()).schema_drift).toMatchObject([change]);
  expect(api.services.events.emitted.filter(({ type }) => type === 'Schema Drifted')).toHaveLength(1);

  await server.close();
  const { assets } = (await call('GET', '/schema')).body.properties;
  expect(Object.keys(assets.additionalProperties.properties)).toEqual(['id', 'tier', 'owner_id']);
});

test("a preview warns of digits among a user's passed-through fields", async () => {
  const { connect } = await demoDirectory();
  const source = await startDoubleServer(() => ({ json: [{ id: '1', level: '2' }] }));
  onTestFinished(() => source.close());
  const configuration = { endpoint: source.url, collections: [{ name: 'users', path: '/users', key: 'id' }] };
  const { call } = await connect({ provider: 'rest', configuration, credentials: {} });
  const { warnings } = (await call('POST', '/mappings/preview', {})).body;
  expect(warnings).toEqual([expect.stringContaining('level: it holds digits')]);
});
