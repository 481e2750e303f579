import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { demoDirectory } from '../../support/demo-directory.ts';
import { eventually } from '../../support/eventually.ts';

const SECRET = 'under-investigation';

/** Every field is public, but for one on_demand field at the given level. */
async function directoryWithFlag(sensitivity = 'restricted') {
  const directory = await demoDirectory();
  const { defaults } = (await directory.call('GET', '/mappings')).body;
  const labelled = Object.entries({ ...defaults, 'user.groups': 'groups' }).map(([target, rule]) => [
    target,
    { ...(typeof rule === 'string' ? { source: rule } : rule), sensitivity: 'public' },
  ]);
  const flag = { source: 'flag', delivery: 'on_demand', sensitivity };
  await directory.call('PUT', '/mappings', { mappings: { ...Object.fromEntries(labelled), flag } });
  directory.okta.org.updateUser('u7', { flag: SECRET });
  await directory.sync();
  const flagOf = async (mode) => (await directory.call('GET', `/records/users/u7?${mode}=true`)).body.attributes.flag;
  return { ...directory, clock: directory.api.services.clock, flagOf };
}

test('both routes give the record as published, and a live one agrees', async () => {
  const { call, sync } = await demoDirectory();
  await sync();
  const { data } = (await call('GET', '/data-snapshot')).body;
  for (const mode of ['live=false', 'live=true', 'fresh=true']) {
    expect((await call('GET', `/records/users/u7?${mode}`)).body).toEqual(data.users.u7);
    expect((await call('GET', `/record?collection=groups&id=g1&${mode}`)).body).toEqual(data.groups.g1);
    for (const missing of ['users/nobody', 'users/u10', 'users/__proto__', 'constructor/u7']) {
      expect((await call('GET', `/records/${missing}?${mode}`)).status).toBe(404);
    }
  }
  expect((await call('GET', '/records/users/u7?live=perhaps')).status).toBe(422);
});

test.each([
  ['public', 3600],
  ['internal', 1800],
  ['confidential', 300],
  ['restricted', 60],
])('a %s answer is kept for %i seconds', async (sensitivity, seconds) => {
  const { call, okta, clock, flagOf } = await directoryWithFlag(sensitivity);
  const cacheControl = async () => (await call('GET', '/records/users/u7?live=true')).headers.get('cache-control');
  expect(await cacheControl()).toBe(`private, max-age=${seconds}`);
  okta.org.updateUser('u7', { flag: 'cleared' });
  clock.advance(seconds * 1000 - 1000);
  expect(await cacheControl()).toBe('private, max-age=1');
  clock.advance(999);
  expect(await flagOf('live')).toBe(SECRET);
  clock.advance(1);
  expect(await flagOf('live')).toBe('cleared');
});

test('a field with no label is judged by its name, its source and its parts', async () => {
  const { call, okta } = await demoDirectory();
  okta.org.updateUser('u7', { ssn: '078-05-1120' });
  const lifetimes = [];
  for (const mappings of [{}, { code: 'ssn' }, { everything: 'profile' }]) {
    await call('PUT', '/mappings', { mappings });
    lifetimes.push((await call('GET', '/records/users/u7?live=true')).headers.get('cache-control'));
  }
  expect(lifetimes).toEqual([300, 60, 60].map((seconds) => `private, max-age=${seconds}`));
});

test('fresh passes the cache by, and a commit voids it', async () => {
  const { call, okta, sync, flagOf } = await directoryWithFlag('public');
  await flagOf('live');
  okta.org.updateUser('u7', { flag: 'cleared', title: 'Director' });
  expect([await flagOf('fresh'), await flagOf('live')]).toEqual(['cleared', SECRET]);
  expect((await call('GET', '/records/users/u7?fresh=true')).headers.get('cache-control')).toBe('no-store');
  await sync();
  expect(await flagOf('live')).toBe('cleared');
});

test('an outage is a 503, never a 404 or an expired answer', async () => {
  const { call, okta, clock, flagOf } = await directoryWithFlag();
  await flagOf('live');
  await okta.close();
  clock.advance(60_000);
  for (const path of ['u7?live=true', 'u7?fresh=true', 'nobody?live=true']) {
    const { status, headers } = await call('GET', `/records/users/${path}`);
    expect([status, headers.get('cache-control')]).toEqual([503, 'no-store']);
  }
});

test('an on_demand value is stored nowhere in the clear, and each read of it is audited', async () => {
  const { api, flagOf } = await directoryWithFlag();
  expect([await flagOf('published'), await flagOf('live'), await flagOf('live')]).toEqual([undefined, SECRET, SECRET]);
  const { body: entries } = await api.call('GET', '/audit-log?action=record.read_restricted');
  const details = { record_id: 'u7', fields: ['attributes.flag'] };
  expect(entries).toMatchObject([{ details }, { details }]);

  const { table, auditTable, blobs, log } = api.services;
  const items = [table, auditTable].flatMap(({ partitions }) => [...partitions.values()].map((rows) => [...rows]));
  const objects = [...blobs.objects.values()].map(({ body }) => String(body[0] === 0x1f ? gunzipSync(body) : body));
  const stored = JSON.stringify([items, objects, log.lines]);
  expect(stored).toContain('Controller');
  expect(stored).not.toContain(SECRET);
});

test('a key for engines may look records up, but not read mappings', async () => {
  const { api, call } = await demoDirectory();
  const { key } = (await api.call('POST', '/api-keys', { name: 'opa', scopes: ['data'] })).body;
  expect((await call('GET', '/records/users/u7?fresh=true', undefined, { key })).status).toBe(200);
  expect((await call('GET', '/mappings', undefined, { key })).status).toBe(403);
});

test('a correction in the catalogue shortens the lifetime at once, also of an answer that is cached', async () => {
  const { api, call } = await demoDirectory();
  const lifetime = async () => (await call('GET', '/records/users/u7?live=true')).headers.get('cache-control');
  await call('POST', '/discover');
  expect(await lifetime()).toBe('private, max-age=300');
  await call('PUT', '/metadata', { table: 'users', column: 'profile.department', sensitivity: 'restricted' });
  expect(await lifetime()).toBe('private, max-age=60');
  const { body: entries } = await api.call('GET', '/audit-log?action=record.read_restricted');
  expect(entries).toMatchObject([{ details: { fields: ['attributes.department'] } }]);
  await call('DELETE', '/metadata?table=users&column=profile.department');
  expect(await lifetime()).toBe('private, max-age=300');
});

test('a disabled connection serves what it published, and does not ask its source', async () => {
  const { call, okta, sync } = await demoDirectory();
  await sync();
  await call('PUT', '', { status: 'disabled' });
  okta.requests.length = 0;
  const statusOf = async (query) => (await call('GET', `/records/users/u7${query}`)).status;
  expect(await Promise.all(['', '?live=true', '?fresh=true'].map(statusOf))).toEqual([200, 409, 409]);
  expect(okta.count()).toBe(0);
});

test.each([
  ['GET', '/records/users/u7?live=true', undefined],
  ['POST', '/mappings/preview', {}],
  ['PUT', '/watched-tables', { tables: ['users'] }],
])('%s %s is a 503 before the gateway gives up on a source that hangs', async (method, path, body) => {
  const { call, okta } = await demoDirectory();
  okta.inject({ reply: 'hang', times: Infinity });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const pending = call(method, path, body);
  await eventually(() => expect(okta.count()).toBeGreaterThan(0));
  vi.advanceTimersByTime(20_000);
  expect((await pending).body).toMatchObject({ status: 503, detail: expect.stringContaining('within 20 s') });
});
