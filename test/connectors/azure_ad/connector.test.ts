import { Client, PageIterator } from '@microsoft/microsoft-graph-client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startEntraDouble } from '../../../local/doubles/azure_ad/double.ts';
import { graphError } from '../../../local/doubles/azure_ad/shapes.ts';
import { azureAdConnector } from '../../../shared/connectors/azure_ad/connector.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { collect, openSource } from '../../support/source.ts';

async function start(options) {
  const entra = await startEntraDouble(options);
  onTestFinished(entra.close);
  const open = (changes) => openSource(azureAdConnector, { ...entra, ...changes });
  return { entra, tenant: entra.tenant, open, source: open() };
}

const NOT_FOUND = graphError(404, 'Request_ResourceNotFound', 'Not found.');
const addUsers = (tenant, count) => Array.from({ length: count }, (_, index) => tenant.addUser(`User ${index}`));

describe('conformance', () => {
  const cases = conformanceCases({
    connector: azureAdConnector,
    async start(content) {
      const entra = await startEntraDouble({ pageSize: 2 });
      const names = { paged: ['Ana', 'Ben', 'Cleo'], empty: [], 'odd-ids': ODD_IDS }[content];
      const users = names.map((name) => entra.tenant.addUser(name, content === 'odd-ids' ? { id: name } : {}));
      const groups = [users, users.slice(0, 1), []].map((members, index) =>
        entra.tenant.addGroup(`G${index}`, members),
      );
      return { ...entra, ids: { users, groups } };
    },
  });
  for (const { name, run } of cases) test(name, run);
});

test("Microsoft's client pages through the double's users, members and delta feed", async () => {
  const { entra, tenant } = await start({ pageSize: 2 });
  const users = addUsers(tenant, 5);
  const group = tenant.addGroup('All', users);
  const form = { ...entra.credentials.oauth_token, grant_type: 'client_credentials', scope: `${entra.url}/.default` };
  const token = await (
    await fetch(entra.configuration.token_url, { method: 'POST', body: new URLSearchParams(form) })
  ).json();
  // The client signs and follows links only for Graph's own host, so its transport puts the double in that place.
  const graph = 'https://graph.microsoft.com';
  async function execute(context) {
    const headers = { authorization: `Bearer ${token.access_token}` };
    const reply = await fetch(entra.url + context.request.slice(graph.length), { headers });
    context.response = new Response((await reply.text()).replaceAll(entra.url, graph), reply);
  }
  const client = Client.initWithMiddleware({ middleware: { execute } });
  async function read(request) {
    const ids = [];
    const pages = new PageIterator(client, await request.get(), ({ id }) => ids.push(id) > 0);
    await pages.iterate();
    return { ids, deltaLink: pages.getDeltaLink() };
  }

  expect((await read(client.api('/users').select(['id', 'department']).top(999))).ids).toEqual(users);
  expect((await read(client.api(`/groups/${group}/members`))).ids).toEqual(users);
  const { ids, deltaLink } = await read(client.api('/users/delta').select('department'));
  expect(ids).toEqual(users);
  tenant.update(users[3], { department: 'Legal' });
  expect((await read(client.api(deltaLink))).ids).toEqual([users[3]]);
  await expect(client.api('/users/nobody').get()).rejects.toMatchObject({ code: 'Request_ResourceNotFound' });
});

describe('settings', () => {
  const credentials = { oauth_token: { client_id: 'id', client_secret: 'secret', scopes: 'User.Read.All' } };
  const profileOf = (configuration) =>
    azureAdConnector.oauth(
      azureAdConnector.configuration.parse({ tenant_id: ' {t1} ', ...configuration }),
      azureAdConnector.credentials.parse(credentials),
    );

  test.each([
    [undefined, 'login.microsoftonline.com', 'graph.microsoft.com'],
    ['graph.microsoft.us/v1.0/', 'login.microsoftonline.us', 'graph.microsoft.us'],
    ['https://dod-graph.microsoft.us', 'login.microsoftonline.us', 'dod-graph.microsoft.us'],
    ['https://microsoftgraph.chinacloudapi.cn', 'login.chinacloudapi.cn', 'microsoftgraph.chinacloudapi.cn'],
  ])('graph_url %s signs in at %s', (graph_url, login, graph) => {
    expect(profileOf({ graph_url })).toMatchObject({
      tokenUrl: `https://${login}/t1/oauth2/v2.0/token`,
      scopes: [`https://${graph}/.default`],
    });
  });

  test.each(['', '/t1', '/t1/v2.0', '/t1/oauth2/v2.0/authorize', '/{tenant_id}/oauth2/v2.0/authorize'])(
    'auth_url with the path "%s" gives both endpoints',
    (path) => {
      expect(profileOf({ auth_url: `https://login.example${path}` })).toMatchObject({
        tokenUrl: 'https://login.example/t1/oauth2/v2.0/token',
        authorization: { url: 'https://login.example/t1/oauth2/v2.0/authorize' },
      });
    },
  );

  test('endpoints that are given in full are used as they are', () => {
    expect(
      profileOf({ auth_url: 'https://login.example/auth', token_url: 'https://login.example/token' }),
    ).toMatchObject({
      tokenUrl: 'https://login.example/token',
      authorization: { url: 'https://login.example/auth' },
    });
  });

  test('a tenant id cannot carry a path', () => {
    expect(azureAdConnector.configuration.safeParse({ tenant_id: 'a/../b' }).success).toBe(false);
  });

  test.each([
    ['tenant', { configuration: { tenant_id: 'other', token_url: undefined } }, /no such tenant/],
    ['client id', { token: { client_id: 'other' } }, /no app with this client id/],
    ['secret', { token: { client_secret: 'not-the-secret' } }, /secret is wrong/],
    ['expired secret', { settings: { secretHasExpired: true } }, /secret has expired/],
    ['scope', { token: { scopes: 'https://other.example/.default' } }, /scope is not valid/],
    ['consent', { settings: { permissions: [] } }, /User\.Read\.All, and grant admin consent/],
    ['group permission', { settings: { permissions: ['User.Read.All'] } }, /GroupMember\.Read\.All/],
  ])('a wrong %s has its own message', async (_, { configuration, token, settings }, message) => {
    const { entra, open } = await start(settings);
    const source = open({
      configuration: { ...entra.configuration, auth_url: entra.url, ...configuration },
      credentials: { oauth_token: { ...entra.credentials.oauth_token, ...token } },
    });
    await expect(source.ping()).rejects.toThrow(message);
  });
});

describe('a full listing', () => {
  test('selects what is mapped, and drops a property that Graph cannot list', async () => {
    const { tenant, open } = await start();
    const boss = tenant.addUser('Boss');
    const extensions = { onPremisesExtensionAttributes: { extensionAttribute1: 'secret' }, extension_1f_level: 3 };
    tenant.setManager(tenant.addUser('Ana', { ...extensions, skills: ['tax'], mobilePhone: '1' }), boss);
    const mappedPaths = {
      users: ['extensionAttribute1', 'extension_1f_level', 'skills', 'manager.displayName', 'a&b'],
    };

    const { records, warnings } = await collect(open({ mappedPaths }).readAll());

    const { data } = records[1];
    expect(data).toMatchObject({
      extensionAttribute1: 'secret',
      extension_1f_level: 3,
      manager: { id: boss, displayName: 'Boss' },
    });
    expect(data).not.toHaveProperty('mobilePhone');
    expect(warnings).toEqual([expect.stringContaining('skills')]);
  });

  test('reports a disabled user as inactive, and skips one whose state is withheld', async () => {
    const { tenant, source } = await start();
    const disabled = tenant.addUser('Ana', { accountEnabled: false });
    const unknown = tenant.addUser('Ben', { accountEnabled: null });
    const { records, skipped } = await collect(source.readAll());
    expect(records).toMatchObject([{ id: disabled, active: false }]);
    expect(skipped).toMatchObject([{ id: unknown }]);
  });

  test('takes only users and groups from links, and more than 20 of them', async () => {
    const { tenant, source } = await start({ pageSize: 10 });
    const members = [...addUsers(tenant, 25), tenant.addGroup('Inner')];
    const contact = tenant.add('orgContact', {});
    const group = tenant.addGroup('Mixed', [...members, contact, tenant.add('device', {})]);
    tenant.addMember(tenant.add('directoryRole', {}), members[0]);
    tenant.setManager(members[0], contact);

    expect((await collect(source.readAll())).members[group]).toEqual(members);
    const user = await source.readRecord({ collection: 'users', id: members[0] });
    expect(user.memberOf).toEqual([group]);
    expect(user.data).not.toHaveProperty('manager');
  });

  test('fails on a hidden membership rather than emptying the group', async () => {
    const { tenant, source } = await start();
    tenant.addGroup('Open');
    tenant.addGroup('Hidden', addUsers(tenant, 1), { visibility: 'HiddenMembership' });
    await expect(collect(source.readAll())).rejects.toThrow(/Member\.Read\.Hidden/);
  });

  test('reads members in batches of 20, and waits for items that were throttled', async () => {
    const { entra, tenant, source } = await start({ throttledItems: 2 });
    const users = addUsers(tenant, 45);
    const expected = Object.fromEntries(users.map((user) => [tenant.addGroup(user, [user]), [user]]));
    expect((await collect(source.readAll())).members).toEqual(expected);
    expect([entra.count('/v1.0/$batch'), entra.count(/\/members/)]).toEqual([3, 2]);
    expect(source.sleeps).toEqual([2128]);
  });

  test('pauses when an item of a batch asks for a long wait', async () => {
    const { tenant, source } = await start({ throttledItems: 1, retryAfter: '120' });
    for (const name of ['A', 'B']) tenant.addGroup(name);
    await expect(collect(source.readAll())).rejects.toMatchObject({ kind: 'rate_limited' });
  });

  test.each([404, 424])('asks item by item when a batch answers %i', async (status) => {
    const { entra, tenant, source } = await start();
    const users = addUsers(tenant, 2);
    const groups = users.map((user) => tenant.addGroup(user, [user]));
    entra.inject({ match: '/v1.0/$batch', reply: { status } });
    expect((await collect(source.readAll())).members).toEqual({ [groups[0]]: [users[0]], [groups[1]]: [users[1]] });
  });

  test('does not take a 404 for the members of a group that exists as no members', async () => {
    const { entra, tenant, source } = await start();
    tenant.addGroup('A', addUsers(tenant, 1));
    entra.inject({ match: /\/members/, reply: { status: 404 } });
    await expect(collect(source.readAll())).rejects.toMatchObject({ kind: 'unavailable' });
  });

  test.each([
    ['repeats', (entra) => `${entra.url}/v1.0/users?$skiptoken=a`, /repeated a link/],
    ['leaves the origin', (entra) => `http://localhost:${entra.port}/v1.0/users`, /credentials go only to/],
  ])('ends with an error at a next link that %s', async (_, link, message) => {
    const { entra, source } = await start();
    entra.inject({ match: /users\?/, times: Infinity, reply: { json: { value: [], '@odata.nextLink': link(entra) } } });
    await expect(collect(source.readAll())).rejects.toThrow(message);
  });

  test("does not take a proxy's 404 page for a deleted group", async () => {
    const { entra, tenant, source } = await start();
    tenant.addGroup('A', addUsers(tenant, 1));
    entra.inject({ match: /groups\/(?!delta)/, times: Infinity, reply: { status: 404, body: '<h1>Not found</h1>' } });
    await expect(collect(source.readAll())).rejects.toMatchObject({ kind: 'malformed' });
  });

  test('skips an entry without an id, and puts no id in a path that it would leave', async () => {
    const { entra, source } = await start();
    entra.inject({ match: /users\?/, reply: { json: { value: [null, { id: 'u1', accountEnabled: true }] } } });
    expect(await collect(source.readAll())).toMatchObject({
      ids: { users: ['u1'] },
      skipped: [{ collection: 'users' }],
    });
    entra.inject({ match: /groups\?/, reply: { json: { value: [{ id: '..' }] } } });
    await expect(collect(source.readAll())).rejects.toThrow(/no URL can address/);
  });

  test('works where a delta query gives a plain list', async () => {
    const { entra, source } = await start();
    entra.inject({ match: /delta/, reply: { json: { value: [] } } });
    expect((await collect(source.readAll())).watermark).toBeNull();
  });

  test('works in a cloud without delta queries', async () => {
    const { entra, tenant, source } = await start();
    const users = addUsers(tenant, 1);
    entra.inject({ match: /delta/, reply: { status: 501 } });
    const { ids, warnings, watermark } = await collect(source.readAll());
    expect([ids.users, warnings]).toEqual([users, [expect.stringContaining('every sync is a full one')]]);
    await expect(collect(source.readChanges(watermark))).rejects.toMatchObject({ kind: 'resync' });
  });
});

test('a sign-in name does not stand in for an id', async () => {
  const { tenant, source } = await start();
  tenant.addUser('Guest', { userPrincipalName: 'g_x.example#EXT#@corp.example' });
  expect(await source.readRecord({ collection: 'users', id: 'g_x.example#EXT#@corp.example' })).toBeUndefined();
  expect(await source.readRecord({ collection: 'users', id: 'delta' })).toBeUndefined();
});

describe('changes', () => {
  async function synced(options) {
    const started = await start(options);
    const users = addUsers(started.tenant, 4);
    const group = started.tenant.addGroup('Staff', users.slice(0, 3));
    let { watermark } = await collect(started.source.readAll());
    async function changes(source = started.source) {
      const listing = await collect(source.readChanges(watermark));
      watermark = listing.watermark;
      return { ...listing, lists: listing.pages.flatMap((page) => page.memberLists ?? []) };
    }
    started.entra.requests.length = 0;
    return { ...started, users, group, changes };
  }

  test('cost two calls when there are none', async () => {
    const { entra, changes } = await synced();
    expect((await changes()).records).toEqual([]);
    expect(entra.count()).toBe(2);
  });

  test('turn a partial entry into a whole record, once', async () => {
    const { tenant, users, group, changes } = await synced();
    tenant.update(users[0], { department: 'Legal' });
    tenant.setManager(users[0], users[1]);
    const data = { displayName: 'User 0', department: 'Legal', manager: { id: users[1] } };
    expect((await changes()).records).toMatchObject([{ id: users[0], data, memberOf: [group] }]);
    expect((await changes()).records).toEqual([]);
  });

  test('patch a large group, and a replayed addition grants nothing', async () => {
    const { entra, tenant, users, group, changes } = await synced({ pageSize: 2 });
    tenant.addMember(group, users[3]);
    expect((await changes()).lists).toEqual([{ group, added: [users[3]], removed: [] }]);
    tenant.removeMember(group, users[3]);
    entra.settings.replayedChanges = 1;
    expect((await changes()).lists).toEqual([{ group, added: [], removed: [users[3]] }]);
  });

  test('bring back the groups and the reports of a restored user', async () => {
    const { tenant, users, group, changes } = await synced();
    tenant.setManager(users[1], users[0]);
    tenant.delete(users[0]);
    expect((await changes()).deleted).toEqual([{ collection: 'users', id: users[0] }]);
    tenant.restore(users[0]);
    expect((await changes()).records).toMatchObject([
      { id: users[0], memberOf: [group] },
      { id: users[1], data: { manager: { id: users[0] } } },
    ]);
  });

  test('read a user again when a replica was behind the feed', async () => {
    const { entra, tenant, users, changes } = await synced();
    tenant.update(users[0], { accountEnabled: false });
    entra.inject({ match: `/v1.0/users/${users[0]}`, reply: { json: { id: users[0], accountEnabled: true } } });
    await changes();
    expect((await changes()).records).toMatchObject([{ id: users[0], active: false }]);
  });

  test('do not delete a changed user whom one read could not find', async () => {
    const { entra, tenant, users, changes } = await synced();
    tenant.update(users[0], { department: 'Legal' });
    entra.inject({ match: `/v1.0/users/${users[0]}`, reply: NOT_FOUND });
    expect((await changes()).deleted).toEqual([]);
    expect((await changes()).records).toMatchObject([{ data: { department: 'Legal' } }]);
  });

  test.each([NOT_FOUND, { status: 404 }])(
    'start over when a group that has members cannot be read (%#)',
    async (reply) => {
      const { entra, tenant, users, group, changes } = await synced();
      tenant.removeMember(group, users[0]);
      entra.inject({ match: ({ path }) => path.endsWith(group), times: Infinity, reply });
      await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
    },
  );

  test.each(['gone', 'syncStateNotFound', 'olderThan30Days'])('start over when the link is %s', async (expiry) => {
    const { entra, changes } = await synced();
    entra.settings.deltaExpiry = expiry;
    await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
  });

  test('do not take a bad query for an expired link', async () => {
    const { entra, changes } = await synced();
    entra.inject({ reply: { status: 400, json: { error: { code: 'Request_UnsupportedQuery', message: 'Bad.' } } } });
    await expect(changes()).rejects.toMatchObject({ kind: 'configuration' });
  });

  test('start over when other properties are mapped, or when thousands have changed', async () => {
    const { tenant, open, changes } = await synced();
    await expect(changes(open({ mappedPaths: { users: ['employeeId'] } }))).rejects.toMatchObject({ kind: 'resync' });
    addUsers(tenant, 2001);
    await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
  });

  test('go on with a new token after a 401', async () => {
    const { entra, tenant, users, changes } = await synced();
    entra.revokeTokens();
    tenant.delete(users[0], 'hard');
    expect((await changes()).deleted).toHaveLength(1);
    expect(entra.count(/oauth2/)).toBe(1);
  });
});
