import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { Client } from '../../cli/client.ts';
import { saveAddress } from '../../local/address.ts';
import { commandFor, pipwell } from '../support/command.ts';
import { ADMIN_KEY } from '../support/memory-services.ts';
import { oktaWorld } from '../support/okta-world.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

async function setUp(options = {}) {
  const world = await oktaWorld({ fields: { name: 'Directory' }, ...options });
  return { ...world, ...(await commandFor(world.api)) };
}

async function withHeldRun() {
  const world = await setUp({ configuration: { guard: { min_removed: 1 } } });
  await world.sync();
  for (const id of ['ana', 'bo']) world.org.deleteUser(id);
  world.clock.advance(1000);
  const held = await world.run('sync', 'okta');
  return { ...world, held, runId: (await world.call('GET')).body.held_run_id };
}

describe('connections', () => {
  test("are listed as a table, or as the API's JSON", async () => {
    const { run, json, api } = await setUp();
    expect((await run('list')).stdout).toMatch(
      /^ID +NAME.*\n1 +Directory +active +- +data\.policy_data\.okta\.identity\n$/,
    );
    expect(await json('list')).toEqual((await api.call('GET', '/connections')).body);
  });

  test('a test fails with the cause once the source refuses', async () => {
    const { run, okta } = await setUp();
    expect(await run('test')).toMatchObject({ code: 0, stdout: expect.stringContaining('Directory: healthy') });
    okta.inject({ times: Infinity, reply: { status: 401, json: {} } });
    expect(await run('test', 'Directory')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/unhealthy.*credentials/i),
    });
  });

  test('a name that fits none, or two, is refused', async () => {
    const { run, api, okta } = await setUp();
    await api.connect({ ...okta.connection, name: 'Second' });
    expect(await run('sync', 'Third')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no connection "Third"'),
    });
    expect(await run('sync', 'okta')).toMatchObject({ code: 2, stderr: expect.stringContaining('connections 1, 2') });
    expect(okta.count()).toBe(0);
  });

  test('text from elsewhere cannot steer the terminal, and stays whole in JSON', async () => {
    const name = 'a\u001b[2J\u009b\r\u202eb';
    const { run, json } = await setUp({ fields: { name } });
    expect((await run('list')).stdout).toContain('a\\u001b[2J\\u009b\\u000d\\u202eb');
    expect((await json('list'))[0].name).toBe(name);
  });
});

describe('sync', () => {
  test('shows progress apart from the result', async () => {
    const { run, json } = await setUp();
    expect(await run('sync', '--all')).toMatchObject({
      code: 0,
      stderr: 'Directory: queued, 0 read\n',
      stdout: expect.stringMatching(/^Directory: success\. \d+ read, [56] added/),
    });
    expect(await json('sync', '1', '--incremental')).toMatchObject([{ status: 'success', connection_id: 1, added: 0 }]);
  });

  test('a failed run is exit code 1', async () => {
    const { run, okta } = await setUp();
    okta.inject({ times: Infinity, reply: { status: 403, json: {} } });
    expect(await run('sync', '1')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^Directory: failed\. \w+/),
    });
  });

  test('a run that has not ended counts as done only with --no-wait', async () => {
    const { run, state } = await setUp();
    state.workersRun = false;
    expect(await run('sync', '1', '--no-wait')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('queued as'),
    });
    expect(await run('sync', '1', '--timeout=1')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('still queued'),
    });
  });

  test('a held run is exit code 3, and the command that it prints approves it', async () => {
    const { run, held, data } = await withHeldRun();
    expect(held).toMatchObject({ code: 3, stdout: expect.stringContaining('ana') });
    const [, approval] = /pipwell (approve .*)/.exec(held.stdout);
    expect((await run('runs', '1')).stdout).toContain(approval);
    expect((await run(...approval.split(' '))).code).toBe(0);
    expect(Object.keys((await data()).users)).toEqual(['cy']);
  });

  test('a rejected run publishes nothing, and cannot be approved after', async () => {
    const { run, runId, data } = await withHeldRun();
    expect((await run('reject', 'Directory', runId)).code).toBe(0);
    expect(await run('approve', 'Directory', runId)).toMatchObject({ code: 1, stderr: expect.stringContaining('409') });
    expect(Object.keys((await data()).users)).toHaveLength(3);
  });
});

test('a record and its history are shown, page after page', async () => {
  const { run, json, sync, org, server } = await setUp();
  await sync();
  org.updateUser('ana', { department: 'Legal' });
  expect((await json('record', 'okta', 'users', 'ana')).attributes.department).toBe('Finance');
  expect((await json('record', 'okta', 'users', 'ana', '--fresh')).attributes.department).toBe('Legal');
  await sync();
  expect((await run('history', 'okta', 'users', 'ana')).stdout).toContain(
    'attributes.department: "Finance" -> "Legal"',
  );
  expect(await json('history', 'okta', 'users', 'ana', '--limit', '1')).toHaveLength(1);
  expect(await run('record', '1', 'users', '../?#')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('404'),
  });

  server.inject({ reply: { json: [{ id: 0 }], headers: { link: '<http://127.0.0.1:9/other?cursor=0>; rel="next"' } } });
  expect(await new Client({ url: server.url, key: ADMIN_KEY }).list('/connections')).toMatchObject([
    { id: 0 },
    { id: 1 },
  ]);
});

test('search finds a field after discovery', async () => {
  const { run } = await setUp();
  expect((await run('search', 'department')).stdout).toContain('pipwell discover');
  expect((await run('discover', 'okta')).stdout).toMatch(/Found [1-9]\d* fields/);
  expect((await run('search', 'which', 'department', '--connection', 'okta')).stdout).toContain('profile.department');
});

test("the engines' configuration is printed in the form that each one takes", async () => {
  const { run, api } = await setUp();
  expect(parse((await run('config', 'opa', '--deltas')).stdout)).toEqual(
    (await api.call('GET', '/opa/config?deltas=true')).body,
  );
  const { external_source_url } = (await api.call('GET', '/settings/policy-bridge')).body;
  const script = `${(await run('config', 'opal')).stdout}printf %s "$OPAL_DATA_CONFIG_SOURCES"`;
  expect(JSON.parse(execFileSync('sh', ['-c', script]))).toEqual({ external_source_url });
});

describe('finding the API', () => {
  test('the local stack is the default, and its key goes to no other URL', async () => {
    const [local, other] = [await setUp(), await setUp()];
    const env = { PIPWELL_DATA_DIR: temporaryFolder() };
    await saveAddress(env.PIPWELL_DATA_DIR, { url: local.server.url, adminKey: ADMIN_KEY });
    expect((await pipwell(['list'], env)).code).toBe(0);
    expect((await pipwell(['list', '--url', `${local.server.url}/api/pip/`], env)).code).toBe(0);
    expect((await pipwell(['list', '--url', ''], env)).code).toBe(2);
    expect(await pipwell(['list', '--url', other.server.url], env)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no key'),
    });
    expect(other.server.count()).toBe(0);
  });

  test('a local stack that has ended is not called', async () => {
    const { server } = await setUp();
    const folder = temporaryFolder();
    const { pid } = spawnSync('true');
    writeFileSync(join(folder, 'address.json'), JSON.stringify({ url: server.url, adminKey: ADMIN_KEY, pid }));
    expect(await pipwell(['list'], { PIPWELL_DATA_DIR: folder })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('No local stack'),
    });
  });

  test.each([
    ['a wrong key', 'not-the-key', 1],
    ['a key with a line break', 'not-the\nkey', 2],
  ])('%s is refused and not shown', async (_title, key, code) => {
    const result = await (await setUp()).run('list', '--key', key);
    expect(result.code).toBe(code);
    expect(result.stderr).not.toContain('not-the');
  });

  test.each([
    ['a web page', 'html'],
    ['a redirect', { status: 307, headers: { location: '/api/pip/connections' } }],
    ['a dropped connection', 'reset'],
  ])('%s is a failure that names the URL', async (_title, reply) => {
    const { run, server } = await setUp();
    server.inject({ reply });
    expect(await run('list')).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(server.url) });
  });

  test('a read that fails is repeated, and a change is not', async () => {
    const { run, server } = await setUp();
    server.inject({ reply: { status: 503 } });
    server.inject({ match: /trigger-sync/, reply: { status: 503 } });
    expect((await run('sync', '1')).code).toBe(1);
    expect(server.requests.map(({ method }) => method)).toEqual(['GET', 'GET', 'POST']);
  });
});

test.each([
  [['--help'], 0, 'Exit codes'],
  [['sync', '--help'], 0, '--incremental'],
  [[], 2, 'Usage'],
  [['lisst'], 2, 'Did you mean list?'],
  [['sync'], 2, '--all'],
  [['runs', '1', '--limit', 'x'], 2, 'whole number'],
  [['list', '--url', 'http://pipwell.invalid'], 2, 'Use https'],
])('%j ends with %i', async (args, code, text) => {
  const result = await pipwell(args);
  expect(result.code).toBe(code);
  expect(code === 0 ? result.stdout : result.stderr).toContain(text);
});
