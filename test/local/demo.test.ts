import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDemo } from '../../local/demo.ts';
import { startStack } from '../support/stack.ts';

let dataDir;
let demo;
let stack;
let examples;

async function start() {
  demo = await startDemo();
  stack = await startStack({
    dataDir,
    async prepare(api) {
      expect((await fetch(`${api.url}/healthz`)).status).toBe(503);
      examples = await demo.connect(api, dataDir);
    },
  });
}

const stop = () => Promise.all([stack?.stop(), demo?.stop()]);

beforeAll(async () => {
  dataDir = await mkdtemp(join(tmpdir(), 'pipwell-test-'));
  await start();
});
afterAll(() => stop().finally(() => rm(dataDir, { recursive: true })));

test('is synced by the time it is healthy, and its printed examples answer', async () => {
  expect((await stack.call('GET', '//healthz')).status).toBe(200);
  expect((await stack.call('GET', '/connections')).body).toMatchObject(
    ['okta.identity', 'workday.hr', 'postgresql.database'].map((path) => ({
      policy_path: `policy_data.${path}`,
      last_sync: expect.any(String),
    })),
  );
  expect(examples).toHaveLength(3);
  for (const path of examples) expect((await stack.call('GET', path)).status).toBe(200);
  expect(stack.events).toContainEqual(expect.objectContaining({ type: 'Data Changed' }));
});

test('has what the example policies read', async () => {
  const [{ users }, { employees }, { tables }] = await Promise.all([1, 2, 3].map(stack.data));
  expect(users.u4).toMatchObject({
    groups: ['Engineering', 'Everyone'],
    attributes: { department: 'Engineering', location: 'Lisbon', manager: 'u3', mfa_enabled: true },
  });
  expect([users.u5.attributes.mfa_enabled, users.u10]).toEqual([false, undefined]);
  expect(employees).toMatchObject({
    u4: { employment_status: 'active', clearance_level: 3, certifications: ['Security Training'] },
    u5: { clearance_level: 1 },
    u8: { employment_status: 'on_leave' },
    u9: { employment_status: 'terminated' },
  });
  expect(employees.u6).not.toHaveProperty('clearance_level');
  expect(tables.documents.d3).toMatchObject({ owner_id: 'u4', required_clearance: 3 });
  expect(tables.resources.r1).toMatchObject({ owner_id: 'u4', environment: 'production' });
});

test('after a restart keeps its key, data and deletions, and reaches its sources on their new ports', async () => {
  const { adminKey } = stack;
  const { users } = await stack.data(1);
  expect((await stack.call('DELETE', '/connections/3')).status).toBe(204);
  await stop();
  await start();

  expect(stack.adminKey).toBe(adminKey);
  expect((await stack.call('GET', '/connections')).body).toMatchObject([{ id: 1 }, { id: 2 }]);
  expect((await stack.data(1)).users).toEqual(users);
  for (const id of [1, 2]) expect(await stack.sync(id)).toMatchObject({ status: 'success', added: 0, removed: 0 });
});
