import { spawnSync } from 'node:child_process';
import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startDemo } from '../../local/demo.ts';
import { eventually } from '../support/eventually.ts';
import { startOpa } from '../support/opa.ts';
import { startOpal } from '../support/opal.ts';
import { peerPath } from '../support/peers.ts';
import { startStack } from '../support/stack.ts';

const POLICIES = join(import.meta.dirname, '../../policies');
const WEDNESDAY_MORNING = '2025-03-05T10:00:00Z';

const probe = `package probe

import rego.v1

import data.pipwell

okta := ["okta", "identity"]

allow := decision if {
	now := time.parse_rfc3339_ns(input.now)
	decision := data.examples[input.example].allow with time.now_ns as now
}

default surname_matches := false

surname_matches if pipwell.live(okta, "users", input.id).attributes.surname == input.surname

is_fresh if pipwell.is_fresh(okta)
`;

const running = [];
let stack;
let opa;
let ids;

async function started(starting) {
  running.unshift(await starting);
  return running[0];
}

function runOpa(...args) {
  const { status, stdout, stderr } = spawnSync(peerPath('bin/opa'), args, { encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

beforeAll(async () => {
  stack = await started(startStack());
  await (await started(startDemo())).connect(stack, stack.dataDir);
  ids = Object.fromEntries((await stack.call('GET', '/connections')).body.map(({ provider, id }) => [provider, id]));
  const { key } = (await stack.call('POST', '/api-keys', { name: 'opa', scopes: ['data'] })).body;
  vi.stubEnv('PIPWELL_URL', stack.url);
  vi.stubEnv('PIPWELL_API_KEY', key);
  opa = await started(startOpa({ paths: [POLICIES], policies: { probe } }));
  await (await started(startOpal(stack))).addClient(opa);
  await eventually(async () => expect(Object.keys(await opa.query('policy_data'))).toHaveLength(3));
});

afterAll(async () => {
  vi.unstubAllEnvs();
  for (const each of running) await each.stop();
});

test.each([
  ['attribute', true, 'an engineer', 'u4', {}],
  ['attribute', false, 'a controller', 'u7', {}],
  ['attribute', false, 'a stranger', 'nobody', {}],
  ['membership', true, 'a member by name', 'u5', {}],
  ['membership', true, 'a member by group id', 'u7', { resource: { shared_with: 'g1' } }],
  ['membership', false, 'someone in neither', 'u11', { resource: { shared_with: 'g1' } }],
  ['membership', false, 'a suspended member', 'u10', { resource: { shared_with: 'g4' } }],
  ['ownership', true, 'the owner', 'u4', { resource: { id: 'r1' } }],
  ['ownership', false, 'someone else', 'u5', { resource: { id: 'r1' } }],
  ['three_sources', true, 'a clearance of "3"', 'u4', { resource: { id: 'r1' } }],
  ['three_sources', false, 'a clearance of "1"', 'u5', { resource: { id: 'r1' } }],
  ['three_sources', false, 'a clearance of "n/a"', 'u6', { resource: { id: 'r1' } }],
  ['three_sources', false, 'someone on leave', 'u8', { resource: { id: 'r1' } }],
  ['three_sources', false, 'a leaver whom Okta still has', 'u9', { resource: { id: 'r1' } }],
  ['three_sources', false, 'a restricted resource', 'u4', { resource: { id: 'r3' } }],
  ['context', true, 'the office by day', 'u4', { context: { location: 'Lisbon' } }],
  ['context', false, 'another office', 'u4', { context: { location: 'London' } }],
  ['context', false, 'the night', 'u4', { context: { location: 'Lisbon' }, now: '2025-03-05T22:00:00Z' }],
  ['context', true, 'MFA', 'u9', { context: { location: 'New York' }, now: '2025-03-05T16:00:00Z' }],
  ['context', false, 'no MFA', 'u5', { context: { location: 'New York' }, now: '2025-03-05T16:00:00Z' }],
  ['reporting', true, 'approval by the manager', 'u4', { action: 'approve', resource: { owner_id: 'u5' } }],
  ['reporting', false, 'approval from further up', 'u1', { action: 'approve', resource: { owner_id: 'u5' } }],
  ['reporting', true, 'reading from three levels up', 'u1', { action: 'read', resource: { owner_id: 'u5' } }],
  ['reporting', false, 'reading from another branch', 'u2', { action: 'read', resource: { owner_id: 'u5' } }],
])('%s gives %s for %s', async (example, expected, _, id, request) => {
  expect(await opa.query('probe/allow', { example, now: WEDNESDAY_MORNING, user: { id }, ...request })).toBe(expected);
});

test('a clearance arrives as a number or not at all', async () => {
  const { u5, u6 } = await opa.query('policy_data/workday/hr/employees');
  expect([u5.clearance_level, u6.clearance_level, u6.employment_status]).toEqual([1, undefined, 'active']);
});

test('the library and the examples are formatted, strict, and pass their own tests', () => {
  for (const command of [['fmt', '--fail', '--list'], ['check', '--strict'], ['test']]) {
    expect(runOpa(...command, POLICIES)).toMatchObject({ status: 0 });
  }
});

test.each([
  ['attribute.rego', 'department'],
  ['three_sources.rego', 'clearance_level'],
  ['ownership.rego', 'owner_id'],
])('with the schemas, opa check rejects %s once %s is misspelt', async (file, attribute) => {
  const [schemas, policies] = ['schemas', 'policies'].map((name) => join(stack.dataDir, name));
  await mkdir(schemas, { recursive: true });
  await cp(POLICIES, policies, { recursive: true });
  for (const [provider, id] of Object.entries(ids)) {
    const { body } = await stack.call('GET', `/connections/${id}/schema`);
    await writeFile(join(schemas, `${provider}.json`), JSON.stringify(body));
  }
  const check = () => runOpa('check', '--strict', '--schema', schemas, policies);
  expect(check()).toEqual({ status: 0, output: '' });

  const path = join(policies, 'examples', file);
  await writeFile(path, (await readFile(path, 'utf8')).replace(`.${attribute}`, `.${attribute}x`));
  expect(check()).toEqual({ status: 1, output: expect.stringContaining(`have: "${attribute}x"`) });
});

test('a mapping shows in OPA after the next sync exactly as previewed', async () => {
  const mappings = {
    'user.cost_center': { source: 'costCenter', default: 'none' },
    'user.roles': {
      expression: 'lookup(source.groups, {"Security": {"role": "responder", "level": 5}}, {"level": 1})',
    },
    'user.risk': { expression: 'max(record.roles.map(r, r.level)) * (record.mfa_enabled ? 1 : 2.5)' },
  };
  const path = `/connections/${ids.okta}/mappings`;
  const { samples } = (await stack.call('POST', `${path}/preview?limit=100`, { mappings })).body;
  const previewed = Object.fromEntries(samples.flatMap(({ id, after }) => (after ? [[id, after]] : [])));
  expect([previewed.u3.attributes.risk, previewed.u5.attributes.risk]).toEqual([5, 2.5]);

  await stack.call('PUT', path, { mappings });
  expect((await stack.sync(ids.okta, 'incremental')).status).toBe('success');
  await eventually(async () => expect(await opa.query('policy_data/okta/identity/users')).toEqual(previewed));
});

test('OPA decides on an on_demand value that it does not hold', async () => {
  const mappings = { surname: { expression: 'source.profile.lastName.upperAscii()', delivery: 'on_demand' } };
  await stack.call('PUT', `/connections/${ids.okta}/mappings`, { mappings });
  await stack.sync(ids.okta);
  const matches = (id, surname) => opa.query('probe/surname_matches', { id, surname });
  await eventually(async () => expect(await matches('u7', 'REIS')).toBe(true));
  expect([await matches('u7', 'SATO'), await matches('u10', 'QUINN')]).toEqual([false, false]);

  const snapshot = await stack.call('GET', `/connections/${ids.okta}/data-snapshot`);
  const held = JSON.stringify([snapshot.body, await opa.query('policy_data')]);
  expect(held).toContain('Reis');
  expect(held).not.toContain('REIS');
});

test('data from bundles counts as fresh too', async () => {
  const { body: config } = await stack.call('GET', '/opa/config');
  const puller = await started(startOpa({ paths: [POLICIES], policies: { probe }, config }));
  await eventually(async () => expect(await puller.query('probe/is_fresh')).toBe(true));
});
