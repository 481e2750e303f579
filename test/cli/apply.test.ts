// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the file's own syntax for a variable
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { startWorkdayDouble } from '../../local/doubles/workday/double.ts';
import { findConnection } from '../../shared/connections/store.ts';
import { commandFor } from '../support/command.ts';
import { memoryApi } from '../support/memory-api.ts';
import { smallOrg } from '../support/okta-world.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

const EXAMPLE = readFileSync('examples/connections.yaml', 'utf8');
const [DIRECTORY, HR] = EXAMPLE.split('\n\n').map((part) => `${part.replace('connections:\n', '').trimEnd()}\n`);
const ONLY_DIRECTORY = `connections:\n${DIRECTORY}`;

async function setUp() {
  const api = memoryApi();
  const okta = await startOktaDouble({ now: api.services.clock.now });
  const workday = await startWorkdayDouble({ workers: [] });
  onTestFinished(() => Promise.all([okta.close(), workday.close()]));
  smallOrg(okta.org);
  const env = {
    OKTA_DOMAIN: okta.url,
    OKTA_API_TOKEN: okta.connection.credentials.api_token,
    OKTA_WEBHOOK_SECRET: 'hook: #secret "with" ${YAML} in it',
    WORKDAY_REPORT_URL: `${workday.url}/report`,
    WORKDAY_USERNAME: 'reader-of-reports',
    WORKDAY_PASSWORD: 'password-of-the-reader',
  };
  const command = await commandFor(api, env);
  const file = join(temporaryFolder(), 'file');
  return {
    ...command,
    api,
    okta,
    env,
    writes: () => command.server.count(({ method }) => method !== 'GET'),
    connections: async () => (await api.call('GET', '/connections')).body,
    rules: async () => (await api.call('GET', '/connections/1/mappings')).body.mappings,
    /** Whatever it prints, it prints no variable's value. */
    async apply(content, ...flags) {
      writeFileSync(file, content);
      api.services.clock.advance(1000);
      const result = await command.run('apply', file, ...flags);
      for (const value of Object.values(env).filter(Boolean))
        expect(result.stdout + result.stderr).not.toContain(value);
      return { ...result, stderr: result.stderr.replaceAll(file, 'file') };
    },
  };
}

test('the example in the manual sets up connections that sync', async () => {
  expect(readFileSync('docs/cli.md', 'utf8')).toContain(EXAMPLE);
  const { apply, api, connections, env } = await setUp();
  expect(await apply(EXAMPLE)).toMatchObject({ code: 0, stdout: expect.stringContaining('2 created, 0 updated') });
  const [directory, hr] = await connections();
  expect(directory).toMatchObject({ policy_path: 'policy_data.okta.identity', sync_enabled: true });
  expect(hr.configuration.correlate).toEqual({ connection_id: directory.id, local: 'email', remote: 'email' });
  expect((await api.data(1)).users.ana.attributes.team).toBe('Finance');
  const { webhookSecret } = await findConnection(api.services, 1);
  expect(await api.services.secrets.read(webhookSecret)).toEqual({ secret: env.OKTA_WEBHOOK_SECRET });
});

test('applying it again changes nothing, not even the version of a secret', async () => {
  const { apply, api } = await setUp();
  const stored = () => Promise.all([1, 2].map((id) => findConnection(api.services, id)));
  await apply(EXAMPLE);
  const before = await stored();
  expect((await apply(EXAMPLE)).stdout).toContain('0 created, 0 updated, 0 deleted, 2 unchanged');
  expect(await stored()).toEqual(before);
});

test('a dry run shows each change and only reads', async () => {
  const { apply, writes, server } = await setUp();
  expect((await apply(EXAMPLE, '--dry-run')).stdout).toContain('2 to create');
  expect(writes()).toBe(0);
  await apply(EXAMPLE);
  server.requests.length = 0;
  const changed = ONLY_DIRECTORY.replace('15min', 'daily').replace('profile.department', 'profile.division');
  const { stdout } = await apply(changed, '--dry-run', '--prune', '--json');
  expect(JSON.parse(stdout).connections).toMatchObject([
    {
      action: 'update',
      changes: [
        { path: 'sync_frequency', from: '15min', to: 'daily' },
        { path: 'mappings.users.user.team', from: 'profile.department', to: 'profile.division' },
      ],
    },
    { action: 'delete', name: 'HR' },
  ]);
  expect(writes()).toBe(0);
});

test.each([
  ['OKTA_API_TOKEN', 'sourceSecret', 'webhookSecret'],
  ['OKTA_WEBHOOK_SECRET', 'webhookSecret', 'sourceSecret'],
])('a rotated %s is stored, and the other secret is left alone', async (variable, rotated, other) => {
  const { apply, api, env } = await setUp();
  await apply(ONLY_DIRECTORY);
  const before = await findConnection(api.services, 1);
  env[variable] = 'the-rotated-value';
  expect((await apply(ONLY_DIRECTORY)).stdout).toContain('credentials: replaced');
  const after = await findConnection(api.services, 1);
  expect(JSON.stringify(await api.services.secrets.read(after[rotated]))).toContain('the-rotated-value');
  expect(after[other]).toEqual(before[other]);
});

test('a source moves only if the file has its credentials', async () => {
  const { apply, env, connections, okta } = await setUp();
  await apply(ONLY_DIRECTORY);
  env.OKTA_DOMAIN = okta.url.replace('127.0.0.1', 'localhost');
  const refused = await apply(ONLY_DIRECTORY.replace(/ {4}credentials:\n.*\n.*\n/, ''));
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/^file:2: .*must be sent again/) });
  expect((await apply(ONLY_DIRECTORY)).code).toBe(0);
  expect((await connections())[0].configuration.domain).toBe(env.OKTA_DOMAIN);
});

test('only --prune deletes connections and rules', async () => {
  const { apply, connections, rules } = await setUp();
  await apply(EXAMPLE);
  const [withoutRules] = ONLY_DIRECTORY.split('    mappings:');
  expect((await apply(withoutRules)).stdout.match(/--prune/g)).toHaveLength(2);
  expect([(await connections()).length, Object.keys(await rules()).length]).toEqual([2, 2]);
  await apply(withoutRules, '--prune');
  expect([(await connections()).length, await rules()]).toEqual([1, {}]);
});

test('a rule of null is added like any other', async () => {
  const { apply, rules } = await setUp();
  await apply(ONLY_DIRECTORY);
  await apply(`${ONLY_DIRECTORY}        user.title: null\n`);
  expect(await rules()).toMatchObject({ 'user.title': null });
});

test('a correlated connection may come first in the file, and what it needs is not pruned', async () => {
  const { apply, connections } = await setUp();
  await apply(`connections:\n${HR}${DIRECTORY}`);
  expect(await apply(`connections:\n${HR}`, '--prune')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^file:7: /),
  });
  expect((await connections()).map(({ name }) => name)).toEqual(['Directory', 'HR']);
});

test('a name that two connections share, or a new policy path, is refused', async () => {
  const { apply, api, okta } = await setUp();
  await apply(ONLY_DIRECTORY);
  expect((await apply(`${ONLY_DIRECTORY}    namespace: other\n`)).stderr).toMatch(/^file:15: .*cannot change/);
  await api.connect({ ...okta.connection, name: 'Directory' });
  expect((await apply(ONLY_DIRECTORY)).stderr).toMatch(/^file:2: .*fits the connections 1, 2/);
});

test.each(['société hr', 'Société\u00a0HR', 'Société HR'.normalize('NFD')])(
  '%s is not taken for a new name',
  async (name) => {
    const { apply, api, okta } = await setUp();
    await api.connect({ ...okta.connection, name: 'Société HR' });
    const result = await apply(ONLY_DIRECTORY.replace('Directory', name), '--prune');
    expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(/^file:2: .*differs from connection 1/) });
  },
);

test('the plan warns of a misspelt setting, and of a new name that loses the policy path', async () => {
  const { apply } = await setUp();
  await apply(ONLY_DIRECTORY);
  const changed = ONLY_DIRECTORY.replace('Directory', 'People').replace(
    '      domain',
    '      include_inactve: true\n$&',
  );
  const { stdout } = await apply(changed, '--dry-run');
  expect(stdout).toMatch(/:7: .*include_inactve: is not in the template/);
  expect(stdout).toContain('"Directory" has the usual policy path');
});

describe('the same file, saved another way, reads the same', () => {
  const json = JSON.stringify(parse(EXAMPLE), null, '\t');
  test.each([
    ['a byte-order mark', `\uFEFF${EXAMPLE}`],
    ['Windows line ends', EXAMPLE.replaceAll('\n', '\r\n')],
    ['UTF-16', Buffer.from(`\uFEFF${EXAMPLE}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${EXAMPLE}`, 'utf16le').swap16()],
    ['JSON with tabs, from PowerShell', Buffer.from(`\uFEFF${json.replaceAll('\n', '\r\n')}`, 'utf16le')],
    [
      'an anchor',
      `x-often: &often { sync_frequency: 15min }\n${EXAMPLE.replace('sync_frequency: 15min', '<<: *often')}`,
    ],
  ])('with %s', async (_title, content) => {
    const { apply } = await setUp();
    const clean = await apply(EXAMPLE, '--dry-run');
    expect(clean.code).toBe(0);
    expect(await apply(content, '--dry-run')).toEqual(clean);
  });
});

describe('a wrong file gets its line and changes nothing', () => {
  test.each([
    ['a tab', '    sync_enabled', '\tsync_enabled', /^file:4: Tabs/],
    ['a no-break space after a key', 'name: Directory', 'name:\u00a0Directory', /^file:2: .*plain space/],
    ['a key twice', 'sync_enabled: true', 'provider: okta', /^file:4: .*unique/],
    ['a misspelt field', 'sync_enabled', 'sync_enable', /^file:4: .*is unknown/],
    ['a wrong value', '15min', 'often', /^file:5: .*must be realtime/],
    ['an unknown provider', 'workday', 'workweek', /^file:17: .*must be one of/],
    ['a name twice', 'name: HR', 'name: Directory', /^file:16: .*earlier connection/],
    ['a missing setting', '      id_field: Employee_ID\n', '', /^file:18: .*id_field/],
    ['no credentials for a new connection', / {4}credentials:\n {6}username.*\n.*\n/, '', /^file:16: .*credentials/],
    ['an unset variable', 'WORKDAY_PASSWORD', 'UNSET', /^file:24: .*variable UNSET/],
    ['a malformed variable', '${WORKDAY_PASSWORD}', '${pasted secret', /^file:24: .*malformed/],
    ['a variable inside braces', 'local: email', 'local: ${A}', /^file:21: .*needs quotes/],
    ['a secret in the file', '${WORKDAY_PASSWORD}', 'pasted', /^file:24: .*from the environment/],
    ['a secret of digits in the file', '${WORKDAY_PASSWORD}', '123456', /^file:24: /],
    ['a secret that looks like an alias', '${WORKDAY_PASSWORD}', '*pasted', /^file:24: .*anchor/],
    ['a secret that looks like a tag', '${WORKDAY_PASSWORD}', '!pasted', /^file:24: .*tag/],
    [
      'a secret in the configuration',
      '      domain',
      '      api_token: pasted\n$&',
      /^file:7: .*belongs in credentials/,
    ],
    ['an unknown collection', 'users:', 'people:', /^file:12: .*use users, groups/],
    ['a wrong type of rule', 'type: number', 'type: numbr', /^file:14: /],
    ['a wrong expression', 'source: profile.clearance', 'expression: "1 +"', /^file:14: /],
    ['a correlation with nothing', 'connection: Directory', 'connection: Nobody', /^file:21: .*must name/],
    ['a correlation in a circle', 'connection: Directory', 'connection: HR', /^file:21: .*lead back/],
    ['a second document', '\n\n', '\n---\n', /^file:15: .*one document/],
    ['nothing in it', /.*/s, '', /^file:1: .*list named connections/],
  ])('%s', async (_title, from, to, message) => {
    const { apply, writes } = await setUp();
    const result = await apply(EXAMPLE.replace(from, to).replaceAll('\n', '\r\n'), '--prune');
    expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toContain('pasted');
    expect(writes()).toBe(0);
  });

  test('a legacy code page', async () => {
    const { apply } = await setUp();
    const result = await apply(Buffer.from(EXAMPLE.replace('name: HR', 'name: Société'), 'latin1'));
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('line 16') });
  });
});

test('after a refusal on the way, nothing is deleted', async () => {
  const { apply, api, okta, connections } = await setUp();
  await api.connect({ ...okta.connection, name: 'Old' });
  const result = await apply(EXAMPLE.replace('local: email', 'collection: none, $&'), '--prune');
  expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/^file:21: .*collection.*\n.*only in part/) });
  expect((await connections()).map(({ name }) => name)).toEqual(['Old', 'Directory']);
});
