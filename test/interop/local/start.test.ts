import { execFile, execFileSync, spawn } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startOktaDouble } from '../../../local/doubles/okta/double.ts';
import { eventually } from '../../support/eventually.ts';
import { freePort, peerPath } from '../../support/peers.ts';
import { apiCaller, finishedRun } from '../../support/stack.ts';
import { temporaryFolder } from '../../support/temporary-folder.ts';

const ROOT = join(import.meta.dirname, '../../..');
const ADMIN_KEY = 'a-key-chosen-by-the-user-0123456789';
/** A first start installs every package. */
const START_TIMEOUT_MS = 600_000;
vi.setConfig({ testTimeout: START_TIMEOUT_MS + 60_000 });

/** A user's shell: the system's Node, and nothing that npm set for the tests. */
function shellEnvironment() {
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|NODE(_ENV)?$|PIPWELL_)/.test(name));
  return { ...Object.fromEntries(inherited), PATH: path.join(delimiter), npm_config_prefer_offline: 'true' };
}

/** `npm start` in a process group of its own, so that whatever it leaves behind can be seen. */
async function npmStart({ cwd = ROOT, variables = {} }) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const env = { ...shellEnvironment(), PIPWELL_PORT: String(port), ...variables };
  const npm = spawn('npm', ['start'], { cwd, env, detached: true });
  let output = '';
  for (const stream of [npm.stdout, npm.stderr]) {
    stream.on('data', (text) => {
      output += text;
    });
  }
  const living = () =>
    execFileSync('ps', ['-A', '-o', 'pgid=,stat=,args='], { encoding: 'utf8' })
      .split('\n')
      .filter((line) => new RegExp(`^\\s*${npm.pid}\\s+[^Z\\s]`).test(line));
  async function killAll() {
    if (living().length > 0) process.kill(-npm.pid, 'SIGKILL');
    await eventually(() => expect(living()).toEqual([]));
  }
  onTestFinished(killAll);
  await eventually(() => expect(npm.exitCode !== null || output.includes('Try:'), output).toBe(true), {
    timeout: START_TIMEOUT_MS,
  });
  expect((await fetch(`${url}/healthz`).catch(() => ({}))).status, output).toBe(200);
  return { npm, port, living, killAll, output: () => output, call: apiCaller(url, ADMIN_KEY) };
}

function withoutDemo() {
  return { variables: { PIPWELL_DEMO: '0', PIPWELL_DATA_DIR: temporaryFolder(), PIPWELL_ADMIN_KEY: ADMIN_KEY } };
}

function shellBlocksOf(page) {
  return [...readFileSync(join(ROOT, page), 'utf8').matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block);
}

/** Runs the page as one script, on this test's ports. The trap stops its OPA if a command fails first. */
async function followQuickStart(cwd, port, key) {
  const script = shellBlocksOf('docs/quick-start.md')
    .join('')
    .replaceAll(':8000', `:${port}`)
    .replaceAll(':8181', `:${await freePort()}`);
  const env = { ...shellEnvironment(), PIPWELL_API_KEY: key };
  env.PATH = `${peerPath('bin')}${delimiter}${env.PATH}`;
  const { stdout } = await promisify(execFile)('bash', ['-ec', `trap 'kill $! 2>/dev/null || true' EXIT\n${script}`], {
    cwd,
    env,
  });
  return stdout;
}

test("the README's commands are the one that the next test runs, and the one that CI runs", () => {
  expect(shellBlocksOf('README.md').join('').replace(/ *#.*/g, '')).toBe('npm start\nnpm test\n');
  expect(readFileSync(join(ROOT, '.ci/run'), 'utf8')).toMatch(/^npm test /m);
});

test('on a fresh clone it is the only command needed, and the commands it prints and the quick start work', async () => {
  const cwd = temporaryFolder();
  const files = execFileSync('git', ['ls-files', '-zco', '--exclude-standard'], { cwd: ROOT, encoding: 'utf8' });
  for (const file of files.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(cwd, file));
  }
  const { output, port } = await npmStart({ cwd });

  const replies = await eventually(() => {
    const commands = output().match(/curl .*\n/g);
    expect(commands).toHaveLength(3);
    return commands.map((command) => execFileSync('sh', ['-c', command], { encoding: 'utf8', stdio: 'pipe' }));
  });
  expect(JSON.parse(replies[0])).toHaveLength(3);
  expect(replies[1]).toContain('ana@corp.example');
  expect(replies[2]).toContain('employment_status');

  const shown = await followQuickStart(cwd, port, /Admin key: (\S+)/.exec(output())[1]);
  expect(shown).toMatch(
    /Demo directory.*kavya@corp\.example.*"result":true.*"result":false.*attributes\.can_pay.*owner_id/s,
  );
});

test('two copies run side by side, and neither SIGTERM nor SIGKILL to npm leaves a process', async () => {
  const [first, second] = await Promise.all([npmStart(withoutDemo()), npmStart(withoutDemo())]);
  expect(first.output()).not.toContain(ADMIN_KEY);
  expect(first.living().length).toBeGreaterThan(1);

  first.npm.kill('SIGTERM');
  await eventually(() => expect([first.living(), first.npm.exitCode]).toEqual([[], 0]));
  expect(await second.call('GET', '/connections')).toMatchObject({ status: 200, body: [] });

  second.npm.kill('SIGKILL');
  await eventually(() => expect(second.living()).toEqual([]));
});

test('after kill -9 in the middle of a sync, the data is whole and the run finishes', async () => {
  const okta = await startOktaDouble({ generate: { users: 2000, groups: 10 } });
  onTestFinished(() => okta.close());
  const options = withoutDemo();
  const before = await npmStart(options);
  const { id } = (await before.call('POST', '/connections', { name: 'Okta', ...okta.connection })).body;
  const trigger = async () => (await before.call('POST', `/connections/${id}/trigger-sync`)).body.run_id;
  const usersOn = async ({ call }) => (await call('GET', `/connections/${id}/data-snapshot`)).body.data.users;
  await finishedRun(before.call, id, await trigger());
  const synced = await usersOn(before);

  okta.org.createUser({ id: 'joiner' });
  okta.requests.length = 0;
  okta.inject({ match: '/api/v1/users', nth: 3, times: Infinity, reply: 'hang' });
  const runId = await trigger();
  await eventually(() => expect(okta.count('/api/v1/users')).toBeGreaterThanOrEqual(3));
  await before.killAll();
  okta.clearFaults();

  const after = await npmStart(options);
  expect(await usersOn(after)).toMatchObject(synced);
  expect(await finishedRun(after.call, id, runId, 200_000)).toMatchObject({ status: 'success', added: 1, removed: 0 });
  expect(await usersOn(after)).toEqual({ ...synced, joiner: expect.objectContaining({ id: 'joiner' }) });
});
