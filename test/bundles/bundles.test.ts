import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { extract } from 'tar-stream';
import { describe, expect, it, vi } from 'vitest';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { oktaWorld, postHook } from '../support/okta-world.ts';

const ROOT = 'policy_data/okta/identity';
const DELTAS = { prefer: 'modes=snapshot,delta' };

async function filesOf(bytes) {
  const files = {};
  for await (const entry of extract().end(gunzipSync(bytes)))
    files[entry.header.name] = JSON.parse(await buffer(entry));
  return files;
}

async function bundleWorld(options) {
  const world = await oktaWorld(options);
  await world.sync();
  async function pull(query = '', held?, headers = {}) {
    const reply = await world.call('GET', `/bundle.tar.gz${query}`, undefined, {
      headers: { ...headers, ...(held && { 'if-none-match': held.etag }) },
    });
    return {
      ...reply,
      etag: reply.headers.get('etag'),
      files: reply.status === 200 ? await filesOf(reply.bytes) : undefined,
    };
  }
  return { ...world, pull };
}

describe('a snapshot bundle', () => {
  it("holds the data under the connection's root, and is a 304 until that changes", async () => {
    const { pull, data, hook, org } = await bundleWorld();
    const first = await pull();
    expect(first.headers.get('content-type')).toBe('application/vnd.openpolicyagent.bundles');
    expect(first.files).toEqual({
      '.manifest': { revision: expect.any(String), roots: [ROOT] },
      [`${ROOT}/data.json`]: await data(),
    });
    expect((await pull('', { etag: `"older", W/${first.etag}` })).status).toBe(304);
    await hook(org.deactivateUser('bo'));
    expect((await pull('', first, DELTAS)).files[`${ROOT}/data.json`].users).not.toHaveProperty('bo');
  });

  it('renews freshness without reloading the records', async () => {
    const { pull, sync } = await bundleWorld();
    const [records, metadata] = [await pull('?part=records'), await pull('?part=metadata')];
    expect([records, metadata].map(({ files }) => files['.manifest'].roots)).toEqual([
      [`${ROOT}/users`, `${ROOT}/groups`],
      [`${ROOT}/metadata`],
    ]);
    await sync();
    expect([(await pull('?part=records', records)).status, (await pull('?part=metadata', metadata)).status]).toEqual([
      304, 200,
    ]);
  });

  it("redirects when large, and knows S3's ETag for a 304 and for a delta", async () => {
    const { pull, hook, org } = await bundleWorld({ generate: { users: 2500 } });
    const first = await pull('?deltas=true');
    expect([first.redirected, (await pull('?deltas=true', first)).status]).toEqual([true, 304]);
    await hook(org.updateUser(oktaUserId(1), { title: 'Lead' }));
    expect((await pull('?deltas=true', first, DELTAS)).files['patch.json'].data).toHaveLength(2);
  });

  it('stays, empty, after the connection is deleted, until its path is used again', async () => {
    const { pull, call, api, okta } = await bundleWorld();
    const first = await pull();
    await call('DELETE');
    await api.drain();
    expect((await pull('?deltas=true', first, DELTAS)).files).toEqual({
      '.manifest': { revision: expect.any(String), roots: [ROOT] },
    });
    await api.connect(okta.connection);
    expect((await pull()).status).toBe(404);
  });
});

describe('a delta bundle', () => {
  const QUERY = '?part=records&deltas=true';

  it('has one operation for each key, and none for a record that came and went', async () => {
    const { pull, hook, org } = await bundleWorld();
    const first = await pull(QUERY);
    for (const id of ['brief', 'a/b~c']) {
      org.createUser({ id });
      await hook();
    }
    await hook(org.deleteUser('brief'), org.updateUser('bo', { title: 'Lead' }));
    await hook(org.deactivateUser('bo'));
    const operations = (await pull(QUERY, first, DELTAS)).files['patch.json'].data;
    expect(operations.map(({ op, path }) => `${op} ${path.replace(`/${ROOT}`, '')}`)).toEqual([
      'upsert /users/a%2Fb~0c',
      'remove /users/bo',
      'upsert /groups/staff',
    ]);
  });

  it('is never empty, which would erase the data', async () => {
    const { pull, hook, org } = await bundleWorld();
    const first = await pull(QUERY);
    org.createUser({ id: 'brief' });
    await hook();
    await hook(org.deleteUser('brief'));
    expect((await pull(QUERY, first, DELTAS)).files).toHaveProperty([`${ROOT}/data.json`]);
  });

  it('gives way to a snapshot for an unknown ETag, and once an engine reports that it failed', async () => {
    const { pull, hook, org, api, call } = await bundleWorld();
    const first = await pull(QUERY);
    await hook(org.deactivateUser('bo'));
    expect((await pull(QUERY, { etag: '"unknown"' }, DELTAS)).files).not.toHaveProperty(['patch.json']);
    const bundle = {
      active_revision: first.files['.manifest'].revision,
      code: 'bundle_error',
      message: 'Get "http://s3/x?signature=abc": not found',
    };
    await api.call('POST', '/opa/status', { labels: { id: 'opa-1' }, bundles: { anything: bundle } });
    expect((await pull(QUERY, first, DELTAS)).files).not.toHaveProperty(['patch.json']);
    expect((await call('GET', '/policy-bridge-status')).body.engines).toMatchObject([
      {
        id: 'opa-1',
        channel: 'bundle',
        status: 'failing',
        revision: 1,
        revisions_behind: 1,
        last_failure: { message: 'Get "http://s3/x": not found' },
      },
    ]);
  });
});

describe('long polling', () => {
  it('holds the request until its time is up, or the data changes', async () => {
    const { pull, clock, api, connection, org } = await bundleWorld();
    const first = await pull();
    const headers = { prefer: 'modes=snapshot,delta;wait=300' };
    let start = clock.now();
    expect([(await pull('', first, headers)).status, clock.now() - start]).toEqual([304, 20_000]);
    await postHook(api, connection, org, org.deactivateUser('bo'));
    start = clock.now();
    expect([(await pull('', first, headers)).status, clock.now() - start]).toEqual([200, 100]);
  });

  it('makes the delta from the state that it was holding', async () => {
    const { pull, api, connection, org } = await bundleWorld();
    const first = await pull('?deltas=true');
    const query = vi.spyOn(api.services.table, 'query');
    await postHook(api, connection, org, org.deactivateUser('bo'));
    const { files } = await pull('?deltas=true', first, { prefer: 'modes=snapshot,delta;wait=10' });
    const removals = files['patch.json'].data.filter(({ op }) => op === 'remove');
    expect(removals).toEqual([{ op: 'remove', path: `/${ROOT}/users/bo` }]);
    expect(query.mock.calls.filter(([partition, range]) => partition.startsWith('base#') && range.before)).toEqual([]);
  });
});

it("takes no status report on another tenant's connection", async () => {
  const { api, call, pull } = await bundleWorld();
  const { key } = (await api.call('POST', '/api-keys', { name: 'Other', scopes: ['data'], tenant_id: 'other' })).body;
  const bundles = { any: { active_revision: (await pull()).files['.manifest'].revision } };
  expect((await api.call('POST', '/opa/status', { labels: { id: 'opa-1' }, bundles }, { key })).status).toBe(200);
  expect((await call('GET', '/policy-bridge-status')).body.engines).toEqual([]);
});
