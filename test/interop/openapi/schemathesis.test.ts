// Schemathesis makes requests from our OpenAPI document, and holds each reply against it.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startOktaDouble } from '../../../local/doubles/okta/double.ts';
import { startDoubleServer } from '../../../local/doubles/server.ts';
import { startModel } from '../../models/model-double.ts';
import { smallOrg } from '../../support/okta-world.ts';
import { peerPath } from '../../support/peers.ts';
import { startStack } from '../../support/stack.ts';

const CHECKS = 'not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance';
const EXAMPLES = process.env.PIPWELL_SCHEMATHESIS_EXAMPLES ?? '12';
const PHASES = process.env.PIPWELL_SCHEMATHESIS_PHASES ?? 'fuzzing';

async function prepare(stack) {
  const okta = await startOktaDouble();
  const bridge = await startDoubleServer(() => ({ json: { status: 'ok' } }));
  onTestFinished(() => Promise.all([okta.close(), bridge.close()]));
  smallOrg(okta.org);
  const [{ id, webhook_url, webhook_secret }, spare] = [
    await stack.connect(okta.connection),
    await stack.connect(okta.connection),
  ];
  const { run_id } = await stack.sync(id);
  await stack.call('POST', `/connections/${id}/discover`);
  const hook = await stack.call('POST', webhook_url, okta.org.hookBody(), { key: webhook_secret });
  return {
    okta_url: okta.url,
    bridge_url: bridge.url,
    model_url: (await startModel()).url,
    credentials: okta.connection.credentials,
    connection_id: id,
    spare_id: spare.id,
    parameters: {
      connection_id: id,
      provider: 'okta',
      run_id,
      event_id: hook.body.event_ids[0],
      collection: 'users',
      record_id: 'ana',
    },
  };
}

it('finds no server error and no reply that breaks the document', async () => {
  const fence = join(import.meta.dirname, '../../support/loopback-only.cjs');
  const stack = await startStack({ environment: { NODE_OPTIONS: `--require ${JSON.stringify(fence)}` } });
  onTestFinished(() => stack.stop());
  const fixture = await prepare(stack);
  expect(stack.logLines).toEqual(
    expect.arrayContaining(['admin loopback-only is on', 'sync-worker loopback-only is on']),
  );

  const options = ['--url', stack.url, '--header', `Authorization: Bearer ${stack.adminKey}`, '--checks', CHECKS];
  const bounds = [
    '--phases',
    PHASES,
    '--max-examples',
    EXAMPLES,
    '--seed',
    '20260302',
    '--generation-database',
    'none',
  ];
  const quiet = [
    '--no-shrink',
    '--no-color',
    '--suppress-health-check',
    'all',
    '--request-timeout',
    '60',
    '--workers',
    '3',
  ];
  const env = {
    SCHEMATHESIS_HOOKS: join(import.meta.dirname, 'hooks.py'),
    PIPWELL_FIXTURE: JSON.stringify(fixture),
    PYTHONDONTWRITEBYTECODE: '1',
  };
  const { error, output } = await new Promise((resolve) => {
    const command = ['run', `${stack.url}/api/pip/openapi.json`, ...options, ...bounds, ...quiet];
    const child = execFile(
      peerPath('schemathesis/bin/schemathesis'),
      command,
      { env, cwd: stack.dataDir, maxBuffer: 2 ** 26 },
      (error, stdout, stderr) => resolve({ error, output: (stdout + stderr).replace(/(.{600}).+/g, '$1…') }),
    );
    onTestFinished(() => child.kill());
  });

  // A job whose model key is replaced under it fails once, and is tried again.
  const failures = stack.logLines
    .filter((line) => /"level":"ERROR"|loopback-only refused/.test(line))
    .filter((line) => !/^classification-worker .*\/model\/\S+ is marked for deletion/.test(line));
  expect(error?.code, `${output}\n${failures.join('\n')}`).toBeUndefined();
  expect(failures, failures.join('\n')).toEqual([]);
  const { paths } = (await stack.call('GET', '/openapi.json')).body;
  // It leaves out the route that it read the document from.
  expect(output).toContain(`Tested: ${Object.values(paths).flatMap(Object.keys).length - 1}`);
}, 900_000);
