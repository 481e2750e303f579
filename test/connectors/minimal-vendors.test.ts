// Servers that offer only the few routes a provider cannot do without, ignore every query parameter and send no
// optional header. Gateways and stand-ins are often like that.
import { describe, expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { HOUR } from '../../shared/time.ts';
import { follow } from '../support/followed-source.ts';
import { memoryApi } from '../support/memory-api.ts';

const JSON_404 = { status: 404, json: { message: 'Not found' } };
const PLAIN_404 = { status: 404, body: 'Not found' };
const OAUTH = { oauth_token: { client_id: 'app', client_secret: 'the-secret' } };

/** `routes` gives the body of each path as the data is now. */
async function serve(routes, noRoute = JSON_404) {
  const server = await startDoubleServer(({ path }) => {
    if (path.endsWith('/token')) return { json: { access_token: 'the-token', refresh_token: 'the-refresh-token' } };
    const json = routes()[decodeURIComponent(path)];
    return json ? { json } : noRoute;
  });
  onTestFinished(server.close);
  return server;
}

async function connect(provider, configuration, credentials) {
  const api = memoryApi();
  const source = { provider, configuration: { ...configuration, environment: 'production' }, credentials };
  const tested = await api.call('POST', '/connections/test', { connection_type: 'identity', ...source });
  expect(tested.body, tested.text).toMatchObject({ success: true, details: { sample_data: { user_count: 2 } } });
  const followed = await follow(api, provider, source.configuration, credentials);
  async function live(id) {
    const path = `/connections/${followed.id}/records/users/${encodeURIComponent(id)}?fresh=true`;
    return (await api.call('GET', path)).body;
  }
  return { ...followed, api, live };
}

describe.each([
  ['JSON', JSON_404],
  ['plain text', PLAIN_404],
])('where an unknown route answers in %s', (_, noRoute) => {
  test('Okta', async () => {
    const [ana, ben] = ['u1', 'u2'].map((id) => ({ id, status: 'ACTIVE', profile: { email: `${id}@corp.example` } }));
    const group = { id: 'g1', profile: { name: 'Payments' } };
    const org = { users: [ana, ben], members: [ana, ben] };
    const okta = await serve(
      () => ({
        '/api/v1/users': org.users,
        '/api/v1/users/u1': ana,
        '/api/v1/users/u1/groups': org.members.includes(ana) ? [group] : [],
        '/api/v1/groups': [group],
        '/api/v1/groups/g1/users': org.members.map(({ id }) => ({ id })),
      }),
      noRoute,
    );
    const { api, id, sync, data, notify, live } = await connect('okta', { domain: okta.url }, { api_token: 'token' });
    expect(await api.sync(id)).toMatchObject({ status: 'success', records_read: 3 });
    expect(await live('u1')).toEqual({ ...(await data()).users.u1, groups: ['Payments'] });

    org.members = [ben];
    const target = [
      { id: 'u1', type: 'User' },
      { id: 'g1', type: 'UserGroup' },
    ];
    const notified = await notify({ data: { events: [{ eventType: 'group.user_membership.remove', target }] } });
    expect(notified).toMatchObject({ users: { u1: { groups: [] } }, groups: { g1: { members: ['u2'] } } });

    ana.status = 'SUSPENDED';
    expect(Object.keys((await sync('incremental')).users)).toEqual(['u2']);

    Object.assign(org, { users: [{ ...ana, status: 'ACTIVE' }], members: [] });
    api.services.clock.advance(HOUR);
    expect(await api.sync(id, 'incremental')).toMatchObject({ status: 'success', mode: 'full' });
    expect(Object.keys((await data()).users)).toEqual(['u1']);
  });

  test('Entra ID', async () => {
    const [ana, ben] = ['u1', 'u2'].map((id) => ({ id, accountEnabled: true, mail: `${id}@corp.example` }));
    const graph = await serve(
      () => ({
        '/v1.0/users': { value: [ana, ben] },
        '/v1.0/users/u1': ana,
        '/v1.0/users/u1/memberOf': { value: [{ id: 'g1' }] },
        '/v1.0/groups': { value: ['g1', 'g2'].map((id) => ({ id, displayName: id })) },
        '/v1.0/groups/g1/members': { value: [ana, ben] },
        '/v1.0/groups/g2/members': { value: [] },
      }),
      noRoute,
    );
    const configuration = { tenant_id: 't1', graph_url: graph.url, token_url: `${graph.url}/token` };
    const { api, id, sync, data, live } = await connect('azure_ad', configuration, OAUTH);
    const { users } = await sync();
    expect(await live('u1')).toEqual({ ...users.u1, groups: ['g1'] });

    ben.accountEnabled = false;
    expect(await api.sync(id, 'incremental')).toMatchObject({ status: 'success', mode: 'full' });
    expect((await data()).groups.g1.members).toEqual(['u1']);
  });

  test('Auth0', async () => {
    const [ana, ben] = ['auth0|1', 'auth0|2'].map((user_id) => ({ user_id }));
    const role = { id: 'rol_1', name: 'admin' };
    const auth0 = await serve(
      () => ({
        '/api/v2/users': [ana, ben],
        '/api/v2/users/auth0|1': ana,
        '/api/v2/users/auth0|1/roles': [role],
        '/api/v2/roles': [role],
        '/api/v2/roles/rol_1/users': [ana],
      }),
      noRoute,
    );
    const { sync, live } = await connect('auth0', { domain: auth0.url }, OAUTH);
    const { users } = await sync();
    expect(Object.values(users).map(({ roles }) => roles)).toEqual([['admin'], []]);
    expect(await live('auth0|1')).toEqual(users['auth0|1']);
  });
});

test.each([
  ['okta', (url) => ({ domain: url, authorization_server: 'default' }), '/oauth2/default/v1/authorize'],
  ['azure_ad', (url) => ({ tenant_id: 't1', graph_url: url, auth_url: url }), '/t1/oauth2/v2.0/authorize'],
  ['auth0', (url) => ({ domain: url }), '/authorize'],
  ['salesforce', (url) => ({ instance_url: url }), '/services/oauth2/authorize'],
])('the browser flow of %s needs only a client id, a secret and a token endpoint', async (provider, at, path) => {
  const { url } = await serve(() => ({}), PLAIN_404);
  const api = memoryApi();
  const { id } = await api.connect({ provider, configuration: at(url), credentials: OAUTH });
  const { authorization_url, state } = (await api.call('GET', `/oauth/authorize/${provider}?connection_id=${id}`)).body;
  expect(authorization_url.split('?')[0]).toBe(url + path);
  const finished = await api.call('POST', `/oauth/callback/${provider}`, { code: 'code', state, connection_id: id });
  expect(finished.body).toMatchObject({ success: true, provider, connection_id: id });
  expect((await api.call('POST', `/oauth/refresh/${id}`)).body).toMatchObject({ success: true });
});

test('moving a key to another header needs the key again', async () => {
  const { url } = await serve(() => ({}));
  const api = memoryApi();
  const configuration = { endpoint: url, collections: { things: { path: '/things' } } };
  const { id } = await api.connect({ provider: 'rest', configuration, credentials: { api_key: 'the-key' } });
  const change = { configuration: { ...configuration, api_key_header: 'X-Request-Id' } };
  expect((await api.call('PUT', `/connections/${id}`, change)).status).toBe(422);
});
