import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { MINUTE } from '../../shared/time.ts';
import { startBridgeDouble } from '../support/bridge-double.ts';
import { bridgedWorld, paths } from '../support/bridged-world.ts';
import { before, oktaWorld } from '../support/okta-world.ts';

describe('announcing', () => {
  it('names keys and never carries state, the user before the groups', async () => {
    const { org, hook, bridge, held, data } = await bridgedWorld();
    await hook(org.deactivateUser('ana'));
    expect(paths(bridge.updates)).toEqual([
      'PUT /users/ana',
      'PATCH /users/ana',
      'PUT /groups/payments',
      'PUT /groups/staff',
      'PUT /metadata',
    ]);
    expect(JSON.stringify(bridge.updates)).not.toContain('corp.example');
    expect(bridge.updates[0].entries[0].topics).toEqual([
      'policy_data:okta:identity',
      'policy_data:okta',
      'policy_data:identity',
      'connection:1',
      'policy_data',
      'policy_data:okta:identity:incremental',
    ]);
    await bridge.deliver();
    expect(held()).toEqual(await data());
  });

  it('does not let a late delete remove a user who is back', async () => {
    const { org, hook, bridge, held } = await bridgedWorld();
    await hook(org.suspendUser('ana'));
    await hook(org.activateUser('ana'));
    bridge.updates.reverse();
    await bridge.deliver();
    expect(held().users.ana.email).toBe('ana@corp.example');
  });

  it('sends an engine under 2 KB for a sync that found no change', async () => {
    const { sync, bridge, held, data, api } = await bridgedWorld({ generate: { users: 300 } });
    bridge.engine.bytesReceived = 0;
    await sync();
    await api.drain({ advance: 2 * MINUTE });
    expect(paths(bridge.updates)).toEqual(['PUT /metadata']);
    await bridge.deliver();
    expect(bridge.engine.bytesReceived).toBeLessThan(2000);
    expect(held().metadata).toEqual((await data()).metadata);
  });

  it('keeps each post under 6 KB, and loads the whole for a bulk change', async () => {
    const { org, sync, bridge } = await bridgedWorld({ generate: { users: 300 } });
    for (let index = 0; index < 40; index++) org.updateUser(oktaUserId(index), { title: 'Lead' });
    await sync();
    expect(paths(bridge.updates)).toHaveLength(41);
    expect(Math.max(...bridge.updates.splice(0).map((update) => JSON.stringify(update).length))).toBeLessThan(6000);
    for (let index = 0; index < 200; index++) org.updateUser(oktaUserId(index), { title: 'Chief' });
    await sync();
    expect(paths(bridge.updates)).toEqual(['PUT ']);
  });

  it('empties the outbox after an outage, and shows the outage meanwhile', async () => {
    const { org, hook, bridge, held, data, api, status } = await bridgedWorld();
    bridge.inject({ times: Infinity, reply: { status: 503, json: {} } });
    await hook(org.deactivateUser('ana'));
    await hook(org.updateUser('bo', { title: 'Lead' }));
    await api.tick();
    expect(await status()).toMatchObject({
      bridge_reachable: false,
      newest_revision: 3,
      last_published_revision: 1,
      last_error: expect.stringContaining('503'),
    });
    expect(api.services.log.metrics.FailingBridges).toBe(1);

    bridge.clearFaults();
    await api.tick();
    expect(await status()).toMatchObject({
      last_published_revision: 3,
      delivered_revision: 1,
      last_error: null,
      engines: [{ status: 'behind', revisions_behind: 2 }],
    });
    await bridge.deliver();
    expect(await status()).toMatchObject({
      delivered_revision: 3,
      engines: [{ status: 'current', seconds_behind: 0 }],
    });
    expect(held()).toEqual(await data());
  });

  it('emits the change though announcing it throws', async () => {
    const { api, hook, org } = await bridgedWorld();
    const emit = vi.spyOn(api.services.events, 'emit');
    before(
      api.services.queues,
      'send',
      (_queue, { type }) => type === 'repeat',
      () => Promise.reject(new Error('SQS is down')),
    );
    await hook(org.deactivateUser('ana'));
    await api.drain({ advance: MINUTE });
    expect(emit.mock.calls).toMatchObject([['Data Changed', { revision: 2 }]]);
  });

  it("empties a deleted connection's path, also for an engine that was away, until the path is used again", async () => {
    const { call, bridge, held, api, okta } = await bridgedWorld();
    const [oldEntry] = (await call('GET', '/policy-bridge-config')).body.entries;
    await call('DELETE');
    await api.drain();
    await bridge.loadBase();
    expect(held()).toEqual({});

    const successor = await api.connect(okta.connection);
    await api.sync(successor.id);
    await api.drain({ advance: 2 * MINUTE });
    bridge.updates.reverse();
    await bridge.deliver();
    await bridge.applyEntry(oldEntry);
    expect(held().metadata).toMatchObject({ connection_id: successor.id, user_count: 3 });
    expect((await api.call('GET', '/policy-bridge/config')).body.entries).toHaveLength(1);
  });

  it("empties a deleted connection's path though a connection that has not synced took it first", async () => {
    const { call, bridge, held, api, okta } = await bridgedWorld();
    await call('DELETE');
    await api.connect(okta.connection);
    await bridge.deliver();
    expect(held()).toEqual({});
  });

  it('announces a deletion though the bridge never accepted the data', async () => {
    const { api, call, sync, connection } = await oktaWorld();
    const bridge = await startBridgeDouble(api);
    onTestFinished(() => bridge.close());
    bridge.inject({ times: Infinity, reply: { status: 503, json: {} } });
    await sync();
    await bridge.loadBase();
    expect(bridge.held(connection).metadata.user_count).toBe(3);
    bridge.clearFaults();
    await call('DELETE');
    await bridge.deliver();
    expect(bridge.held(connection)).toEqual({});
  });

  it('announces a first sync that found no record', async () => {
    const { held } = await bridgedWorld({ fill: () => {} });
    expect(held()).toMatchObject({ users: {}, metadata: { last_synced: expect.any(String) } });
  });
});

describe('publishing on request', () => {
  it('syncs first if it never has, and works with no bridge', async () => {
    const { call } = await oktaWorld();
    const { body } = await call('POST', '/publish-to-policy-bridge');
    expect(body).toMatchObject({
      success: true,
      'policy-bridge_response': { status: 'no_bridge', records_published: 0 },
    });
    expect((await call('GET', '/data-snapshot')).body).toMatchObject({
      connection_id: 1,
      version: expect.stringMatching(/^1_\d{10}$/),
      data: { metadata: { user_count: 3 } },
    });
  });

  it('reports a bridge or a forced sync that fails, and a run that takes long', async () => {
    const { call, bridge, okta } = await bridgedWorld();
    const publish = (query = '') => call('POST', `/publish-to-policy-bridge${query}`);
    expect((await publish()).body).toMatchObject({
      success: true,
      'policy-bridge_response': { status: 'published', records_published: 5 },
    });
    bridge.inject({ reply: { status: 401, json: {} } });
    expect((await publish()).body).toMatchObject({
      success: false,
      message: expect.stringContaining('refused the token'),
    });
    okta.inject({ reply: { status: 429, headers: { 'retry-after': '300' }, json: {} } });
    expect(await publish('?force_full_sync=true')).toMatchObject({ status: 202, body: { run_id: expect.any(String) } });
  });

  it('gives no snapshot when the first sync fails', async () => {
    const { call, okta } = await oktaWorld();
    okta.settings.apiToken = 'another';
    expect((await call('GET', '/data-snapshot')).body).toMatchObject({ status: 409, code: 'never_synced' });
  });
});

describe('the credentials of the bridge', () => {
  it("opens one connection's feed with a fetch token, and nothing else", async () => {
    const { api, okta, call } = await bridgedWorld();
    const other = await api.connect(okta.connection);
    const [{ url, config }] = (await call('GET', '/policy-bridge-config')).body.entries;
    const statusOf = async (path, method = 'GET') =>
      (await api.call(method, path, undefined, { key: null, headers: config.headers })).status;
    expect(await statusOf(url)).toBe(200);
    for (const path of [
      `/connections/${other.id}/feed`,
      '/connections/1/data-snapshot',
      '/connections/1/bundle.tar.gz',
      '/policy-bridge/config',
    ]) {
      expect(await statusOf(path)).toBe(401);
    }
    expect(await statusOf('/connections/1/policy-bridge-callback', 'POST')).toBe(401);
    await call('PUT', '', { rotate_fetch_token: true });
    expect(await statusOf(url)).toBe(401);
  });

  it('rotates the config URL, and wants the token again for a new address', async () => {
    const { api, bridge } = await bridgedWorld();
    const put = (body) => api.call('PUT', '/settings/policy-bridge', { url: bridge.url, ...body });
    const rotated = await put({ token: 'a-datasource-token', rotate_secret: true });
    expect(rotated.text).not.toContain('a-datasource-token');
    const statusOf = async (url) => (await api.call('GET', url, undefined, { key: null })).status;
    expect([
      await statusOf(bridge.setting.external_source_url),
      await statusOf(rotated.body.external_source_url),
    ]).toEqual([401, 200]);
    expect((await put({ url: `${bridge.url}/other` })).body).toMatchObject({
      status: 422,
      errors: [{ path: 'token' }],
    });
    expect((await put({ extra_topics: ['mine'] })).body).toMatchObject({ has_token: true, extra_topics: ['mine'] });
  });
});
