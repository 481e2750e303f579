// The package as a stranger gets it: installed outside the checkout, and run from a shell with the system's Node.
// The archive holds the work tree; the git URL gives the last commit.
import { execFile, spawn } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { eventually } from '../support/eventually.ts';

const ROOT = join(import.meta.dirname, '../..');
/** Enough for a loaded machine with an empty npm cache. */
const TIMEOUT = 600_000;
/** The launcher by its path, so that it starts on the system's Node and not on the one that `npx` finds. */
const PIPWELL = 'node_modules/.bin/pipwell';

const APP = `
import { App } from 'aws-cdk-lib';
import { Pipwell } from 'pipwell';

const app = new App({ outdir: 'cdk.out', analyticsReporting: false });
new Pipwell(app, 'Mine', { connectors: './connector.ts', retentionDays: 30 });
app.synth();
`;

const TYPED_OPTIONS = `
import type { PipwellProps } from 'pipwell';

export const right: PipwellProps = { corsOrigins: ['https://pap.corp.example'] };
// @ts-expect-error: the audience is missing
export const wrong: PipwellProps = { oidc: { issuer: 'https://login.corp.example' } };
`;

const BADGES = `
connections:
  - name: Door badges
    provider: badges
    configuration:
      url: \${BADGES_URL}
    credentials:
      api_key: \${BADGES_KEY}
`;

const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|NODE(_ENV)?$|PIPWELL_)/.test(name));
const SHELL = {
  ...Object.fromEntries(inherited),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};

async function run(cwd: string, [command, ...args]: string[], variables = {}) {
  return (await promisify(execFile)(command, args, { cwd, env: { ...SHELL, ...variables } })).stdout;
}

async function packedArchive(folder: string) {
  const printed = await run(ROOT, ['npm', 'pack', '--silent', '--pack-destination', folder]);
  return join(folder, printed.trim());
}

/** In a process group of its own, so that nothing outlives the test. */
async function startDev(cwd: string, [command, ...args]: string[], onTestFinished) {
  const child = spawn(command, args, { cwd, env: { ...SHELL, PIPWELL_PORT: '0' }, detached: true });
  let output = '';
  let hasEnded = false;
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      output += text;
    });
  }
  // The pipes close only when the last process that holds them has ended.
  child.on('close', () => {
    hasEnded = true;
  });
  onTestFinished(() => {
    if (!hasEnded) process.kill(-child.pid, 'SIGKILL');
  });
  await eventually(() => expect(hasEnded || output.includes('Try:'), output).toBe(true), { timeout: TIMEOUT });
  expect(hasEnded, output).toBe(false);
  return {
    url: /ready at (\S+)/.exec(output)[1],
    async stop(signal: string) {
      child.kill(signal);
      await eventually(() => expect(hasEnded).toBe(true));
    },
  };
}

// The two ways run side by side, and so do their tests, which write to different files.
describe.concurrent.each([
  { way: 'an archive', source: packedArchive, pipwell: ['npx', '--no', 'pipwell'], signal: 'SIGTERM' },
  { way: 'a git URL', source: () => `git+${pathToFileURL(ROOT)}`, pipwell: [PIPWELL], signal: 'SIGKILL' },
])('installed from $way', { timeout: TIMEOUT }, ({ source, pipwell, signal }) => {
  let folder;
  afterAll(() => rmSync(folder, { recursive: true, force: true }), TIMEOUT);
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'pipwell-test-'));
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
    await run(folder, ['npm', 'install', await source(folder)]);
    cpSync(join(folder, 'node_modules/pipwell/examples/custom-connector'), folder, { recursive: true });
  }, TIMEOUT);

  test("the command runs the demo and a connector of the user's own, and syncs both", async ({ onTestFinished }) => {
    const holders = [{ id: 'b1', email: 'ana@corp.example', zones: ['lab'], revoked: false }];
    const badges = await startDoubleServer(() => ({ json: { holders, next: null } }));
    onTestFinished(() => badges.close());
    const dev = await startDev(folder, [...pipwell, 'dev', '--connectors', 'connector.ts'], onTestFinished);
    const json = async (...args) => JSON.parse(await run(folder, [PIPWELL, ...args, '--json']));

    writeFileSync(join(folder, 'badges.yaml'), BADGES);
    await run(folder, [PIPWELL, 'apply', 'badges.yaml'], { BADGES_URL: badges.url, BADGES_KEY: 'key-of-the-badges' });
    expect((await json('sync', '--all')).map(({ status }) => status)).toEqual(Array(4).fill('success'));
    expect(await json('record', 'workday', 'employees', 'u7')).toHaveProperty('employment_status');
    expect(await json('record', 'badges', 'users', 'b1')).toMatchObject({ attributes: { zones: ['lab'] } });
    const page = await fetch(`${dev.url}/console`);
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await page.text());
    expect((await fetch(new URL(script, page.url))).headers.get('content-type')).toContain('javascript');
    await expect(json('record', 'badges', 'users', 'nobody')).rejects.toMatchObject({ code: 1 });

    await dev.stop(signal);
  });

  test('an app that adds the connector synthesizes', async () => {
    writeFileSync(join(folder, 'app.js'), APP);
    await run(folder, ['node', 'app.js'], { CDK_VALIDATION: 'false' });
    const files = readdirSync(join(folder, 'cdk.out'), { recursive: true });
    const holding = (text, pattern) =>
      files.filter((name) => pattern.test(name) && readFileSync(join(folder, 'cdk.out', name), 'utf8').includes(text));
    expect(holding('POST /api/pip/connections', /template\.json$/)).toHaveLength(1);
    const worker = files.find((name) => name.endsWith('/sync-worker.mjs')).split('/')[0];
    expect(holding('Door badges', /\.mjs$/)).toContainEqual(expect.stringContaining(worker));
  });

  test('the options and the connector are typed, and the conformance suite runs', async () => {
    writeFileSync(join(folder, 'options.ts'), TYPED_OPTIONS);
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types')];
    await run(folder, [join(ROOT, 'node_modules/.bin/tsc'), ...flags, ...types, 'options.ts', 'connector.ts']);
    const report = await run(folder, ['node_modules/.bin/node', '--test', '--test-reporter=tap', 'connector.test.ts']);
    expect(report).toMatch(/^# pass [1-9]\d+\n# fail 0$/m);
  });
});
