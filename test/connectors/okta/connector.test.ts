import { describe, expect, test } from 'vitest';
import { startOktaDouble } from '../../../local/doubles/okta/double.ts';
import { oktaError } from '../../../local/doubles/okta/routes.ts';
import { oktaGroupId, oktaUserId } from '../../../local/doubles/okta/shapes.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { oktaConnector } from '../../../shared/connectors/okta/connector.ts';
import { HOUR, SECOND } from '../../../shared/time.ts';
import { collect } from '../../support/source.ts';
import { always, setUp } from './set-up.ts';

const user = (id) => ({ collection: 'users', id });

describe('conformance', () => {
  const cases = conformanceCases({
    connector: oktaConnector,
    async start(content) {
      const okta = await startOktaDouble({ pageSize: 2 });
      const users = { paged: ['u1', 'u2', 'u3'], empty: [], 'odd-ids': ODD_IDS }[content];
      const groups = content === 'odd-ids' ? ODD_IDS.map((id) => `g${id}`) : ['g1'];
      for (const id of users) okta.org.createUser({ id });
      for (const id of groups) okta.org.createGroup({ id, name: id, members: users });
      return { ...okta.connection, ids: { users, groups }, close: okta.close };
    },
  });
  for (const { name, run } of cases) test(name, run);
});

describe('settings', () => {
  test.each([
    ['acme.okta.com', 'https://acme.okta.com'],
    [' https://acme.okta.com/ ', 'https://acme.okta.com'],
    ['acme-admin.okta.com', 'https://acme.okta.com'],
    ['https://acme-admin.oktapreview.com/admin/dashboard', 'https://acme.oktapreview.com'],
    ['sso-admin.acme.example', 'https://sso-admin.acme.example'],
  ])('the domain %s is %s', (domain, origin) => {
    expect(oktaConnector.configuration.parse({ domain }).domain).toBe(origin);
  });

  test('an authorization server may be pasted as its issuer, but cannot be a path', () => {
    const parse = (authorization_server) =>
      oktaConnector.configuration.safeParse({ domain: 'a.example', authorization_server });
    expect(parse('https://a.example/oauth2/default/').data.authorization_server).toBe('default');
    expect(parse('..').success).toBe(false);
  });

  test('a token may be pasted with its scheme and a line break, but one credential is needed', () => {
    expect(oktaConnector.credentials.parse({ api_token: 'SSWS 00abc\n' }).api_token).toBe('00abc');
    expect(oktaConnector.credentials.safeParse({ api_token: '' }).error.issues[0].path).toEqual(['api_token']);
  });
});

describe('a full read', () => {
  test('states which accounts can sign in, deactivated ones included', async () => {
    const { org, source } = await setUp();
    const active = ['ACTIVE', 'LOCKED_OUT', 'PASSWORD_EXPIRED', 'RECOVERY'];
    const inactive = ['DEPROVISIONED', 'PROVISIONED', 'SOMETHING_NEW', 'STAGED', 'SUSPENDED'];
    for (const status of [...active, ...inactive]) org.createUser({ id: status, status });
    const { records } = await collect(source.readAll());
    const withState = (state) => records.flatMap((record) => (record.active === state ? record.id : [])).sort();
    expect([withState(true), withState(false)]).toEqual([active, inactive]);
  });

  test("gives the names that a manager goes by, never another user's id, and no credentials", async () => {
    const { org, source } = await setUp();
    org.createUser({ profile: { login: 'Ana', email: 'Ana@corp.example', employeeNumber: 'E7' } });
    org.createUser({ profile: { email: 'bo@corp.example', employeeNumber: oktaUserId(0), login: '00u1a' } });
    const { records } = await collect(source.readAll());
    expect(records.map(({ aliases }) => aliases)).toEqual([['ana', 'ana@corp.example', 'e7'], ['bo@corp.example']]);
    expect(records[0].data).not.toHaveProperty('credentials');
  });

  test('keeps to the configured origin when the next link names another', async () => {
    const { source } = await setUp({ generate: { users: 5 }, pageSize: 2, linkOrigin: 'http://127.0.0.1:1' });
    expect((await collect(source.readAll())).members[oktaGroupId(0)]).toHaveLength(5);
  });

  test('goes on past an empty page, and skips what it cannot use', async () => {
    const { okta, source } = await setUp({ generate: { users: 3 } });
    const page = (json, after) => ({
      json,
      headers: { link: `<${okta.url}/api/v1/users?after=${after}>; rel="next"` },
    });
    okta.inject({ match: /users\?limit=200$/, reply: page([], '00') });
    okta.inject({ match: /after=00$/, reply: page([null, { id: 'bare' }], '0') });
    const { ids, skipped } = await collect(source.readAll());
    expect(ids.users).toHaveLength(3);
    expect(skipped.map(({ id }) => id)).toEqual([undefined, 'bare']);
  });

  test('skips a user with no status, and shuts out a suspended one with no profile', async () => {
    const { okta, source } = await setUp();
    const json = [
      { id: 'unknown', profile: {} },
      { id: 'suspended', status: 'SUSPENDED' },
    ];
    okta.inject({ match: /users\?limit=200$/, reply: { json } });
    expect(await collect(source.readAll())).toMatchObject({
      skipped: [{ id: 'unknown' }],
      records: expect.arrayContaining([expect.objectContaining({ id: 'suspended', active: false })]),
    });
  });

  test('does not take the list of all users for the members of a group with the id ".."', async () => {
    const { okta, source } = await setUp({ generate: { users: 2 } });
    okta.inject({ match: '/api/v1/groups', reply: { json: [{ id: '..', profile: { name: 'Admins' } }] } });
    const { members, skipped } = await collect(source.readAll());
    expect([members, skipped]).toEqual([{}, [expect.objectContaining({ id: '..' })]]);
  });

  test('goes on, with a warning, where deactivated users cannot be listed', async () => {
    const { okta, source } = await setUp({ generate: { users: 2 } });
    okta.inject(always(/DEPROVISIONED/, oktaError(400, 'E0000031', 'Invalid search criteria.')));
    const { ids, warnings } = await collect(source.readAll());
    expect([ids.users.length, warnings]).toEqual([2, [expect.stringContaining('deactivated')]]);
  });

  test('falls back to search where filter is refused', async () => {
    const { okta, org, source } = await setUp({ generate: { users: 2 } });
    org.deactivateUser(oktaUserId(1));
    okta.inject(always(/filter=/, oktaError(400, 'E0000031', 'Invalid search criteria.')));
    expect((await collect(source.readAll())).ids.users).toHaveLength(2);
  });

  test('takes a group for deleted only if the group itself is gone', async () => {
    const { okta, source } = await setUp({ generate: { users: 2 } });
    const notFound = oktaError(404, 'E0000007', 'Not found');
    okta.inject(always(/groups\/\w+\/users/, notFound));
    await expect(collect(source.readAll())).rejects.toMatchObject({ kind: 'unavailable' });
    okta.inject(always('/api/v1/groups/', notFound));
    expect((await collect(source.readAll())).deleted).toEqual([{ collection: 'groups', id: oktaGroupId(0) }]);
  });

  test('lists other groups while one is slow', async () => {
    const { okta, source } = await setUp({ generate: { users: 20, groups: 30 } });
    okta.inject({ match: `/api/v1/groups/${oktaGroupId(0)}/users`, reply: 'hang' });
    const listed = new Set();
    for await (const { memberLists = [] } of source.readAll()) {
      for (const { group } of memberLists) listed.add(group);
      if (listed.size === 29) break;
    }
    expect([listed.size, listed.has(oktaGroupId(0))]).toEqual([29, false]);
  });
});

describe('rate limits', () => {
  test.each([0, HOUR, -HOUR])('are never hit, with our clock off by %i ms', async (lead) => {
    const { okta, source } = await setUp({ generate: { users: 10, groups: 70 }, rateLimit: 20, lead });
    expect(Object.keys((await collect(source.readAll())).members)).toHaveLength(70);
    expect(okta.throttled()).toBe(0);
    // Seventy lists at 16 a minute take five windows, and at the full 20 only four.
    expect(source.sleeps.length).toBeGreaterThanOrEqual(4);
  });

  test('pause the run when the window ends too late to wait for, but hold up no single read', async () => {
    const { okta, source, clock } = await setUp({ generate: { users: 1 } });
    const reset = Math.ceil((clock.time + HOUR) / SECOND);
    const headers = {
      link: `<${okta.url}/api/v1/users?after=0>; rel="next"`,
      'x-rate-limit-limit': '100',
      'x-rate-limit-remaining': '20',
      'x-rate-limit-reset': String(reset),
    };
    okta.inject({ match: /users\?limit=200$/, reply: { json: [], headers } });
    await expect(collect(source.readAll())).rejects.toMatchObject({
      kind: 'rate_limited',
      retryAt: expect.any(Number),
    });
    expect(await source.readRecord(user(oktaUserId(0)))).toBeDefined();
    expect(source.sleeps).toEqual([]);
  });
});

describe('one user', () => {
  test('comes with all their groups, and is current while listings lag', async () => {
    const { org, source } = await setUp({ pageSize: 2, generate: { users: 1 }, listingLagMs: HOUR });
    const id = oktaUserId(0);
    const groups = [...'abcd'].map((name) => org.createGroup({ name, members: [id] }).id);
    org.suspendUser(id);
    expect(await source.readRecord(user(id))).toMatchObject({ active: false, memberOf: [oktaGroupId(0), ...groups] });
    expect((await source.sample('users', 1))[0].active).toBe(true);
  });

  test('is not found under their login', async () => {
    const { org, source } = await setUp();
    expect(await source.readRecord(user(org.createUser().profile.login))).toBeUndefined();
  });

  test.each([
    ["a proxy's 404", /users\/\w+$/, { status: 404, body: '<h1>Not found</h1>' }],
    ['groups that are forbidden', /groups$/, oktaError(403, 'E0000006', 'Forbidden')],
    ['groups that are not found', /groups$/, oktaError(404, 'E0000007', 'Not found')],
  ])('fails on %s, rather than losing anything', async (_, match, reply) => {
    const { okta, source } = await setUp({ generate: { users: 1 } });
    okta.inject(always(match, reply));
    await expect(source.readRecord(user(oktaUserId(0)))).rejects.toMatchObject({ name: 'SourceError' });
  });
});

test('mfa_enabled is an option, and counts only active second factors', async () => {
  const plain = await setUp({ generate: { users: 1 } });
  await collect(plain.source.readAll());
  expect(plain.okta.count(/factors/)).toBe(0);

  const { org, source } = await setUp({ generate: { users: 4 }, configuration: { mfa_enabled: true } });
  org.setFactors(oktaUserId(0), [{ factorType: 'push', status: 'ACTIVE' }]);
  org.setFactors(oktaUserId(1), [{ factorType: 'push', status: 'PENDING_ACTIVATION' }]);
  org.setFactors(oktaUserId(2), [{ factorType: 'question', status: 'ACTIVE' }]);
  const users = (await collect(source.readAll())).records.filter(({ collection }) => collection === 'users');
  expect(users.map(({ data }) => data.mfa_enabled)).toEqual([true, false, false, false]);
  expect((await source.readRecord(users[0])).data).toEqual(users[0].data);
});

describe('the connection test', () => {
  test('names the remedy for a caller with no admin role, whose sync fails too', async () => {
    const { source } = await setUp({ generate: { users: 3 }, hasAdminRole: false });
    const refusal = { kind: 'permission', message: expect.stringContaining('Read-only Administrator') };
    await expect(source.ping()).rejects.toMatchObject(refusal);
    await expect(collect(source.readAll())).rejects.toMatchObject(refusal);
  });

  test('lists custom attributes, from a sample if the schema is closed', async () => {
    const { okta, source } = await setUp({ generate: { users: 3 }, customAttributes: { unset: 'boolean' } });
    const types = async () => {
      const { tables, warnings } = await source.describe();
      return { ...Object.fromEntries(tables[0].fields.map(({ name, type }) => [name, type])), warnings };
    };
    expect(await types()).toMatchObject({ id: 'string', email: 'string', 'profile.unset': 'boolean', warnings: [] });
    okta.inject(always('/api/v1/meta', oktaError(403, 'E0000006', 'Forbidden')));
    expect(await types()).toMatchObject({ 'profile.clearance': 'integer', warnings: [expect.any(String)] });
  });

  test('lists the attributes of other user types', async () => {
    const { okta, source } = await setUp({ generate: { users: 1 } });
    const schema = { href: `${okta.url}/api/v1/meta/schemas/user/osc2` };
    okta.inject({ match: '/api/v1/meta/types/user', reply: { json: [{ default: false, _links: { schema } }] } });
    const definitions = { custom: { properties: { agency: { type: 'string', required: true } } } };
    okta.inject({ match: /osc2/, reply: { json: { definitions } } });
    const { fields } = (await source.describe()).tables[0];
    expect(fields.find(({ name }) => name === 'profile.agency')).toMatchObject({ required: false });
  });

  test('says when it stopped counting', async () => {
    const { okta, source } = await setUp({ generate: { users: 25, groups: 3 } });
    expect(await source.summarize()).toEqual({ user_count: 25, group_count: 3, counts_exact: true });
    okta.settings.pageSize = 2;
    expect(await source.summarize()).toEqual({ user_count: 20, group_count: 3, counts_exact: false });
  });
});
