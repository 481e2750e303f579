import { gzipSync } from 'node:zlib';
import { ManagementClient } from 'auth0';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startAuth0Double } from '../../../local/doubles/auth0/double.ts';
import { auth0Connector } from '../../../shared/connectors/auth0/connector.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { collect, openSource } from '../../support/source.ts';

async function start(options) {
  let time = Date.now();
  const clock = { now: () => time, sleep: (milliseconds) => (time += milliseconds) };
  const auth0 = await startAuth0Double({ now: clock.now, ...options });
  onTestFinished(auth0.close);
  const open = ({ configuration, ...changes } = {}) =>
    openSource(auth0Connector, {
      ...auth0,
      ...clock,
      ...changes,
      configuration: { ...auth0.configuration, ...configuration },
    });
  return { auth0, tenant: auth0.tenant, open, source: open() };
}

const addUsers = (tenant, count, profile) =>
  Array.from({ length: count }, (_, index) => tenant.addUser(`User ${index}`, profile));

describe('conformance', () => {
  const cases = conformanceCases({
    connector: auth0Connector,
    async start(content) {
      const auth0 = await startAuth0Double({ pageSize: 2 });
      const { tenant } = auth0;
      const names = { paged: ['Ana', 'Ben', 'Cleo'], empty: [], 'odd-ids': ODD_IDS }[content];
      const users = names.map((name) => tenant.addUser(name, { user_id: `samlp|corp|${name}` }));
      const role = tenant.addRole('admin', users);
      const members = Object.fromEntries(users.map((user) => [user, [role]]));
      const groups = [members, {}, {}].map((roles, index) => tenant.addOrganization(`org-${index}`, roles));
      return { ...auth0, ids: { users, groups } };
    },
  });
  for (const { name, run } of cases) test(name, run);
});

test("Auth0's client reads the double's users, roles, organizations and exports", async () => {
  const { auth0, tenant } = await start({ pageSize: 2, exportPolls: 0 });
  const users = addUsers(tenant, 5);
  const role = tenant.addRole('admin', users);
  const organization = tenant.addOrganization('acme', { [users[0]]: [role] });
  // The client insists on HTTPS and takes no transport of its own.
  const send = fetch;
  vi.stubGlobal('fetch', (url, init) => send(String(url).replace('https:', 'http:'), init));
  onTestFinished(() => vi.unstubAllGlobals());
  const form = { ...auth0.credentials.oauth_token, grant_type: 'client_credentials', audience: `${auth0.url}/api/v2/` };
  const token = await (
    await send(`${auth0.url}/oauth/token`, { method: 'POST', body: new URLSearchParams(form) })
  ).json();
  const client = new ManagementClient({ domain: new URL(auth0.url).host, token: token.access_token, telemetry: false });
  const all = async (pages, field) => (await Array.fromAsync(await pages)).map((item) => item[field]);

  expect(await all(client.users.list({ per_page: 2 }), 'user_id')).toEqual(users);
  expect(await client.users.get(users[0])).toMatchObject({ name: 'User 0' });
  expect(await all(client.roles.list(), 'name')).toEqual(['admin']);
  expect(await all(client.roles.users.list(role), 'user_id')).toEqual(users);
  expect(await all(client.organizations.list(), 'name')).toEqual(['acme']);
  expect(await all(client.organizations.members.list(organization, { fields: 'user_id,roles' }), 'roles')).toEqual([
    [{ id: role, name: 'admin' }],
  ]);
  const job = await client.jobs.usersExports.create({ format: 'json' });
  expect(await client.jobs.get(job.id)).toMatchObject({ status: 'completed' });
});

test.each([
  ['secret', { token: { client_secret: 'not-the-secret' } }, /Check client_id and client_secret/],
  ['tenant', { settings: { audience: 'https://acme.auth0.example/api/v2/' } }, /with a custom domain, set audience/],
  ['consent', { settings: { scopes: [] } }, /no permission for the Management API/],
  ['scope', { settings: { scopes: ['read:roles'] } }, /the scope read:users/],
  ['scope for organizations', { settings: { scopes: ['read:users', 'read:roles'] } }, /read:organizations/],
])('a wrong %s has its own message', async (_, { token, settings }, message) => {
  const { auth0, open } = await start(settings);
  const credentials = { oauth_token: { ...auth0.credentials.oauth_token, ...token } };
  await expect(open({ credentials }).ping()).rejects.toThrow(message);
});

test('a custom domain takes its audience with or without the slash, and organizations can be left out', async () => {
  const audience = 'https://acme.auth0.example/api/v2';
  const { tenant, open } = await start({ audience: `${audience}/`, scopes: ['read:users', 'read:roles'] });
  const users = addUsers(tenant, 1);
  expect((await collect(open({ configuration: { audience, organizations: 'false' } }).readAll())).ids).toEqual({
    users,
  });
});

describe('a user', () => {
  test('has no user_metadata unless a rule asks, no upstream token ever, and no upstream roles', async () => {
    const { tenant, open, source } = await start();
    const id = tenant.addUser('Ana', { roles: ['admin'], groups: ['Admins'] });
    const shown = [
      await collect(source.readAll()),
      await source.describe(),
      await source.readRecord({ collection: 'users', id }),
    ];
    expect(JSON.stringify(shown)).not.toMatch(/self-declared|upstream-token|admin"|Admins/);

    const mappedPaths = { users: ['user_metadata.department', 'identities', 'roles', 'groups'] };
    const [{ data }] = (await collect(open({ mappedPaths }).readAll())).records;
    expect(data).toMatchObject({
      user_metadata: { department: 'self-declared' },
      identities: [{ connection: 'staff' }],
    });
    expect(JSON.stringify(data)).not.toMatch(/upstream-token|admin/i);
  });

  test('without an id is skipped, unless nobody has one', async () => {
    const { auth0, source } = await start();
    const list = (...users) => ({ match: '/api/v2/users', reply: { json: { total: users.length, users } } });
    auth0.inject(list({ name: 'Nobody' }, { user_id: 'a|1' }));
    expect(await collect(source.readAll())).toMatchObject({
      ids: { users: ['a|1'] },
      skipped: [{ collection: 'users' }],
    });
    auth0.inject(list({ name: 'Nobody' }));
    await expect(collect(source.readAll())).rejects.toThrow(/without a user_id/);
  });

  test('is inactive when blocked', async () => {
    const { tenant, source } = await start();
    for (const profile of [{}, { blocked: false }, { blocked: true }]) tenant.addUser('Ana', profile);
    expect((await collect(source.readAll())).records.map(({ active }) => active)).toEqual([true, true, false]);
  });
});

describe('the search', () => {
  test('skips nobody when users are deleted or sign in between its pages', async () => {
    const { tenant, source } = await start({ pageSize: 3 });
    const users = addUsers(tenant, 10);
    const pages = [];
    for await (const page of source.readAll()) {
      if (pages.push(page) > 1) continue;
      tenant.deleteUser(users[0]);
      tenant.updateUser(users[1]);
    }
    expect((await collect(pages)).ids.users).toEqual(users);
  });

  test('pages through users who share a timestamp', async () => {
    const { tenant, source } = await start();
    const users = [...addUsers(tenant, 120, { updated_at: '2025-01-01T00:00:00.000Z' }), ...addUsers(tenant, 5)];
    expect((await collect(source.readAll())).ids.users).toEqual(users);
  });

  test('keeps to a limit of two calls a second', async () => {
    const { tenant, source } = await start({ callsPerSecond: 2, pageSize: 2 });
    const users = addUsers(tenant, 8);
    expect((await collect(source.readAll())).ids.users).toEqual(users);
    expect(source.sleeps.length).toBeGreaterThan(1);
  });
});

describe('past 1,000 users', () => {
  async function large(options, profile) {
    const started = await start(options);
    return { ...started, users: addUsers(started.tenant, 1200, profile) };
  }

  test('an export gives the same records as a read by id, and resumes without a second job', async () => {
    const { auth0, tenant, users, open, source } = await large({}, { app_metadata: { department: 'Zürich 山' } });
    tenant.addRole('everyone', users);
    const { ids, records, members, pages } = await collect(source.readAll());
    expect([ids.users, Object.values(members)]).toEqual([users, [users]]);
    expect(await source.readRecord({ collection: 'users', id: users[0] })).toMatchObject(records[0]);
    expect(auth0.files.requests[0].headers.authorization).toBeUndefined();

    expect((await collect(open().readAll(pages[1].cursor))).ids.users).toEqual(users.slice(1000));
    expect(auth0.count(/users-exports/)).toBe(1);
    expect(await source.summarize()).toMatchObject({ user_count: 1000, counts_exact: false });
  });

  test('a slow export pauses the run, which goes on with the same job', async () => {
    const { users, open, source } = await large({ exportPolls: 15 });
    const pages = source.readAll()[Symbol.asyncIterator]();
    const { cursor } = (await pages.next()).value;
    await expect(pages.next()).rejects.toMatchObject({ kind: 'rate_limited' });
    expect((await collect(open().readAll(cursor))).ids.users).toEqual(users);
  });

  test('an expired link is replaced', async () => {
    const { auth0, users, source } = await large();
    auth0.files.inject({ reply: { status: 403 } });
    expect((await collect(source.readAll())).ids.users).toEqual(users);
  });

  test('a file that is not packed is read too', async () => {
    const { auth0, source } = await large();
    auth0.files.inject({ reply: { body: '{"user_id":"a|1"}\r\n\r\n{"user_id":"a|2"}' } });
    expect((await collect(source.readAll())).ids.users).toEqual(['a|1', 'a|2']);
  });

  test.each([
    ['breaks off', 'cut'],
    ['lacks its end', { body: gzipSync('{"user_id":"a|1"}\n').subarray(0, -4) }],
    ['has a broken line', { body: '{"user_id":"a|1"}\n{"user_' }],
    ['is empty', { body: gzipSync('') }],
    ['is a web page', 'html'],
  ])('a file that %s fails the listing', async (_, reply) => {
    const { auth0, source } = await large();
    auth0.files.inject({ reply });
    await expect(collect(source.readAll())).rejects.toMatchObject({ name: 'SourceError' });
  });

  test('a failed job fails the listing', async () => {
    const { source } = await large({ exportOutcome: 'failed' });
    await expect(collect(source.readAll())).rejects.toThrow(/export job_1 failed/);
  });

  test('the search serves where exports are refused', async () => {
    const { auth0, users, source } = await large();
    auth0.inject({ match: /users-exports/, reply: { status: 403 } });
    expect((await collect(source.readAll())).ids.users).toEqual(users);
  });

  test('the search fails, not ends, when they all share a timestamp', async () => {
    const { auth0, source } = await large({}, { updated_at: '2025-01-01T00:00:00.000Z' });
    auth0.inject({ match: /users-exports/, reply: { status: 403 } });
    await expect(collect(source.readAll())).rejects.toThrow(/cannot page past 1000/);
  });
});

describe('roles', () => {
  test('of an organization stay apart from those of the tenant, in a listing and in a single read', async () => {
    const { tenant, source } = await start();
    const [ana, ben] = addUsers(tenant, 2);
    const role = tenant.addRole('admin', [ana]);
    const organization = tenant.addOrganization('acme', { [ben]: [role] });
    const { records, members } = await collect(source.readAll());

    const roles = records.filter(({ grant }) => grant);
    expect(roles.map(({ id, grant }) => [grant, members[id]])).toEqual([
      [{ field: 'roles', value: 'admin' }, [ana]],
      [{ field: 'organization_roles', key: 'acme', value: 'admin' }, [ben]],
    ]);
    expect((await source.readRecord({ collection: 'users', id: ben })).memberOf).toEqual([organization, roles[1].id]);
    for (const record of roles) expect(await source.readRecord(record)).toMatchObject(record);
  });

  test('are asked for by member where the list of members leaves them out', async () => {
    const { auth0, tenant, source } = await start();
    const [ana] = addUsers(tenant, 1);
    const role = tenant.addRole('admin');
    const organization = tenant.addOrganization('acme', { [ana]: [role] });
    auth0.inject({ match: /members\?/, reply: { json: { members: [{ user_id: ana }] } } });
    expect((await collect(source.readAll())).members[`role:${role}:${organization}`]).toEqual([ana]);
  });

  test('held through nested groups count with group_roles', async () => {
    const { tenant, open } = await start();
    const [ana] = addUsers(tenant, 1);
    const id = `role:${tenant.addRole('admin', [], [tenant.addGroup([tenant.addGroup([ana])])])}`;
    const source = open({ configuration: { group_roles: true } });
    expect((await collect(source.readAll())).members[id]).toEqual([ana]);
    expect((await source.readRecord({ collection: 'users', id: ana })).memberOf).toEqual([id]);
  });

  test.each([
    ['a 404', { status: 404 }, /but not its members/],
    ['a checkpoint that repeats', { json: { users: [], next: 'again' } }, /repeated a checkpoint/],
    ['a full page with no checkpoint', { json: Array(50).fill({ user_id: 'a|1' }) }, /may be cut short/],
  ])('are not emptied by %s', async (_, reply, message) => {
    const { auth0, tenant, source } = await start();
    tenant.addRole('admin', addUsers(tenant, 1));
    auth0.inject({ match: /roles\/.*\/users/, times: Infinity, reply });
    await expect(collect(source.readAll())).rejects.toThrow(message);
  });

  test("are not dropped for a proxy's 404 page", async () => {
    const { auth0, tenant, source } = await start();
    tenant.addRole('admin', addUsers(tenant, 1));
    auth0.inject({ match: '/api/v2/roles/', times: Infinity, reply: { status: 404, body: '<h1>Not found</h1>' } });
    await expect(collect(source.readAll())).rejects.toMatchObject({ kind: 'malformed' });
  });

  test('are not looked up under an id that would leave the path', async () => {
    const { auth0, source } = await start();
    expect(await source.readRecord({ collection: 'groups', id: 'role:..' })).toBeUndefined();
    expect(auth0.count('/api')).toBe(0);
  });

  test('fail the listing when one is deleted between two pages of them', async () => {
    const { auth0, tenant, source } = await start({ pageSize: 2 });
    for (const name of ['a', 'b', 'c', 'd']) tenant.addRole(name);
    auth0.inject({ match: /roles\?page=1/, reply: { json: { total: 3, roles: [{ id: 'rol_4', name: 'd' }] } } });
    await expect(collect(source.readAll())).rejects.toThrow(/changed while it was read/);
  });
});
