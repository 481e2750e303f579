import { describe, expect, test } from 'vitest';
import { servicenowConnector } from '../../../shared/connectors/servicenow/connector.ts';
import { typedValue } from '../../../shared/connectors/servicenow/values.ts';
import { collect } from '../../support/source.ts';
import { addDirectory, addUser, startInstance } from './fixture.ts';

const USERS = /\/table\/sys_user\?/;

describe('configuration', () => {
  const parse = (configuration) => servicenowConnector.configuration.parse({ instance_url: 'acme', ...configuration });

  test('takes what people paste', () => {
    const expected = { instance_url: 'https://acme.service-now.com', tables: ['incident', 'cmdb_ci'] };
    expect(parse({ tables: 'Incident, cmdb_ci' })).toEqual(expected);
    expect(parse({ ...expected, instance_url: 'https://acme.service-now.com/now/nav/ui' })).toEqual(expected);
  });

  test.each([[['../sys_user']], [['task^ORname=x']], [['task', 'TASK']], [[{ name: 'task', columns: ['a,b'] }]]])(
    'refuses the tables %j',
    (tables) => {
      expect(() => parse({ tables })).toThrow();
    },
  );

  test('needs one way to sign in', () => {
    expect(servicenowConnector.credentials.safeParse({ username: 'a' }).error.issues).toMatchObject([
      { path: ['password'] },
    ]);
  });
});

test.each(['oauthCredentials', 'apiKeyCredentials'])('signs in with %s', async (kind) => {
  const { double, open } = await startInstance();
  await open({}, { credentials: double[kind] }).ping();
  expect(double.requests.at(-1).headers.authorization ?? '').not.toMatch(/^Basic/);
});

test('client credentials that are switched off are explained', async () => {
  const { double, open } = await startInstance();
  double.settings.allowsClientCredentials = false;
  await expect(open({}, { credentials: double.oauthCredentials }).ping()).rejects.toThrow(/grant_type\.enabled/);
});

test.each([
  ['false', 'boolean', false],
  ['maybe', 'boolean', null],
  ['', 'string', null],
  ['false', 'string', 'false'],
  ['007', 'string', '007'],
  ['-3', 'integer', -3],
  ['high', 'integer', null],
  ['9007199254740993', 'longint', '9007199254740993'],
  ['12.50', 'decimal', 12.5],
  ['0.12345678901234567', 'float', '0.12345678901234567'],
  ['2026-01-05 10:00:00', 'glide_date_time', '2026-01-05T10:00:00Z'],
  ['a,b', 'glide_list', ['a', 'b']],
  ['false', undefined, false],
  ['3', undefined, '3'],
])('%j of type %s is %j', (text, type, value) => {
  expect(typedValue(text, type)).toEqual(value);
});

describe('the directory', () => {
  test('has memberships, parents and granted roles', async () => {
    const { instance, open } = await startInstance();
    const { user, group, role } = addDirectory(instance);
    const child = instance.insert('sys_user_group', { name: 'Old', parent: group, active: false });
    const team = instance.insert('sys_user_group', { name: 'Team', parent: group });
    const admin = instance.insert('sys_user_role', { name: 'admin' });
    instance.insert('sys_user_has_role', { user, role: admin, state: 'requested' });
    instance.insert('sys_user_grmember', { user: '', group });

    const { records, members } = await collect(open().readAll());
    expect(members).toEqual({
      [group]: [user],
      [child]: [],
      [team]: [],
      [`role:${role}`]: [user],
      [`role:${admin}`]: [],
    });
    expect(records.find(({ id }) => id === team)).toMatchObject({ active: true, memberOf: [group] });
    expect(records.find(({ id }) => id === child)).toMatchObject({ active: false, memberOf: [] });
    expect(records.find(({ id }) => id === `role:${role}`).grant).toEqual({ field: 'roles', value: 'itil' });
    expect((await open().readRecord({ collection: 'users', id: user })).memberOf).toEqual([group, `role:${role}`]);
  });

  test('gives a user its department by name, in three calls and without its password', async () => {
    const { double, instance, open } = await startInstance();
    const department = instance.insert('cmn_department', { name: 'IT' });
    const id = addUser(instance, 'Ana', { department, locked_out: true, user_password: 'hash', roles: 'admin' });
    const record = await open().readRecord({ collection: 'users', id });
    expect(record).toMatchObject({ active: true, data: { 'department.name': 'IT', locked_out: true } });
    expect(double.requests).toHaveLength(3);
    for (const { data } of [record, ...(await open().sample('users', 5))]) {
      expect(JSON.stringify(data)).not.toMatch(/hash|admin/);
    }
  });

  test('does not believe rows that an ignored condition lets through', async () => {
    const { double, instance, open } = await startInstance();
    const { user, group } = addDirectory(instance);
    const id = addUser(instance, 'Ben');
    const result = [{ sys_id: 'm1', user, group }];
    double.inject({ match: /grmember/, reply: { json: { result }, headers: { 'x-total-count': '1' } } });
    expect((await open().readRecord({ collection: 'users', id })).memberOf).toEqual([]);
  });

  test.each(['x^ORactive=true', 'javascript:gs.getUserID()'])('never puts the id %s into a query', async (id) => {
    const { double, open } = await startInstance();
    expect(await open().readRecord({ collection: 'users', id })).toBeUndefined();
    expect(double.requests).toEqual([]);
  });

  test.each(['sys_user.active', 'sys_user_grmember.user', 'sys_user_role.name', 'sys_user_has_role'])(
    'is not read where ACLs hide %s',
    async (hidden) => {
      const { instance, open } = await startInstance();
      addDirectory(instance);
      instance.hidden.add(hidden);
      const error = await collect(open().readAll()).catch((cause) => cause);
      expect([error.kind, error.message]).toEqual(['permission', expect.stringContaining(hidden)]);
    },
  );

  test('can do without roles', async () => {
    const { instance, open } = await startInstance();
    const { user, group } = addDirectory(instance);
    instance.hidden.add('sys_user_has_role').add('sys_user_role');
    expect((await collect(open({ read_roles: false }).readAll())).members).toEqual({ [group]: [user] });
  });
});

describe('paging', () => {
  async function startUsers(count, pageSize) {
    const started = await startInstance({ pageSize });
    const ids = Array.from({ length: count }, (_, index) => addUser(started.instance, `User${index}`)).sort();
    return { ...started, ids };
  }

  test.each([
    [12, 3, 2, 9],
    [1010, undefined, 0, 1005],
  ])('goes on past pages that ACLs have emptied (%i users)', async (count, pageSize, from, to) => {
    const { instance, open, ids } = await startUsers(count, pageSize);
    for (const id of ids.splice(from, to - from)) instance.hidden.add(id);
    const listing = await collect(open().readAll());
    expect(listing.ids.users).toEqual(ids);
    expect(listing.warnings).toEqual([expect.stringContaining(`${to - from} rows of sys_user are hidden`)]);
  });

  test('fails when ACLs hide every row', async () => {
    const { instance, open, ids } = await startUsers(2);
    for (const id of ids) instance.hidden.add(id);
    await expect(collect(open().readAll())).rejects.toThrow('ACLs hide all 2 rows of sys_user');
  });

  test('skips no row when an earlier one is deleted meanwhile', async () => {
    const { instance, open, ids } = await startUsers(7, 3);
    const pages = [];
    for await (const page of open().readAll()) {
      pages.push(page);
      if (page.records?.length) instance.remove('sys_user', ids[0]);
    }
    expect((await collect(pages)).ids.users).toEqual(ids);
  });

  test.each([
    ['broke off', { result: [], error: { message: 'Transaction cancelled' }, status: 'failure' }, /broke off/],
    ['ignores the last id', { result: [{ sys_id: 'a', active: 'true' }] }, /ignores the condition/],
  ])('fails on a reply that %s', async (_, json, message) => {
    const { double, open } = await startUsers(1);
    double.inject({ match: USERS, times: Infinity, reply: { json } });
    await expect(collect(open().readAll())).rejects.toThrow(message);
  });

  test('says when the instance is hibernating', async () => {
    const { double, open } = await startUsers(1);
    double.settings.isHibernating = true;
    await expect(collect(open().readAll())).rejects.toThrow(/hibernating/);
  });
});

describe('a table', () => {
  async function startIncident() {
    const started = await startInstance();
    const user = addUser(started.instance, 'Ana');
    const values = { active: false, priority: 1, severity: 2, opened_at: '2026-01-05 10:00:00', assigned_to: user };
    const id = started.instance.insert('incident', values);
    const read = async (table = 'incident', rest = {}) =>
      (await started.open({ tables: [table] }, rest).readRecord({ collection: 'tables.incident', id })).data;
    return { ...started, user, read };
  }

  test('has typed values, in inherited columns too', async () => {
    const { open, user, read } = await startIncident();
    const expected = { active: false, priority: 1, severity: 2, opened_at: '2026-01-05T10:00:00Z', assigned_to: user };
    expect(await read()).toMatchObject(expected);
    const { tables } = await open({ tables: ['incident'] }).describe();
    expect(tables.map(({ name }) => name)).toEqual(['sys_user', 'sys_user_group', 'incident']);
    expect(tables[2].fields.find(({ name }) => name === 'assigned_to').references).toBe('sys_user.sys_id');
    expect(tables[2].fields.find(({ name }) => name === 'priority')).toMatchObject({ type: 'integer', example: 1 });
  });

  test('falls back on its rows where the dictionary is closed', async () => {
    const { instance, open, read } = await startIncident();
    instance.hidden.add('sys_dictionary');
    expect(await read()).toMatchObject({ active: false, priority: '1' });
    const { tables, warnings } = await open({ tables: ['incident'] }).describe();
    expect(tables[2].fields.map(({ name }) => name)).toContain('severity');
    expect(warnings.at(-1)).toMatch(/numbers in incident stay text/);
  });

  test('gives only the chosen columns, and dot-walks', async () => {
    const { read } = await startIncident();
    const chosen = await read({ name: 'incident', columns: ['priority', 'assigned_to.name'] });
    expect(chosen).toEqual({ sys_id: expect.any(String), priority: 1, 'assigned_to.name': 'Ana' });
    const mapped = await read('incident', { mappedPaths: { 'tables.incident': ['assigned_to.name'] } });
    expect(mapped).toMatchObject({ severity: 2, 'assigned_to.name': 'Ana' });
  });

  test('publishes a secret only when it is named', async () => {
    const { instance, open } = await startInstance();
    instance.defineTable('u_device', { columns: { u_pin: 'password2', u_api_token: 'string', u_model: 'string' } });
    instance.insert('u_device', { u_pin: '1', u_api_token: '2', u_model: '3' });
    const columnsOf = async (table) =>
      Object.keys((await collect(open({ tables: [table] }).readAll())).records[0].data).filter((name) =>
        name.startsWith('u_'),
      );
    expect(await columnsOf('u_device')).toEqual(['u_model']);
    expect(await columnsOf({ name: 'u_device', columns: ['u_api_token'] })).toEqual(['u_api_token']);
  });

  test.each([
    ['u_nope', /no table u_nope/],
    [{ name: 'incident', columns: ['prioritty'] }, /incident has no column prioritty/],
  ])('%j gives an error that names the cause', async (table, message) => {
    const { open } = await startInstance();
    await expect(collect(open({ tables: [table] }).readAll())).rejects.toThrow(message);
  });
});
