import { expect, onTestFinished, test } from 'vitest';
import { compileLocalField, compileMappedField } from '../../shared/correlation/match.ts';
import { startBridgeDouble } from '../support/bridge-double.ts';
import { BY_ASSIGNEE, deskWorld, hrWorld } from './world.ts';

const NONE = { count: 0, examples: [] };

test('records are keyed by the user with their e-mail address, in any case', async () => {
  const { api, hr, pairs } = await hrWorld();
  const run = await hr.sync();
  expect(await pairs()).toEqual({ ana: '007', bo: '8' });
  expect(run).toMatchObject({ status: 'success', added: 2, warnings: [] });
  expect(run.correlation).toEqual({ candidates: 3, matched: 2, unmatched: NONE, ambiguous: NONE });

  const data = await hr.data();
  expect([Object.keys(data), data.metadata.record_count]).toEqual([['employees', 'metadata'], 2]);
  expect(JSON.stringify(api.services.events.emitted)).not.toContain('unjoined');
  expect((await hr.sync()).revision).toBe(run.revision);
});

test.each([
  ['id', 'employee_number'],
  ['Employee_ID', 'attributes.employee_number'],
  ['user.id', 'user.employee_number'],
])('%s finds the user with that %s, and 007 is not 7', async (local, remote) => {
  const { hr, pairs, numberUsers } = await hrWorld({ local, remote });
  await numberUsers({ ana: '007', bo: 8, cy: '7' });
  await hr.sync();
  expect(await pairs()).toEqual({ ana: '007', bo: '8' });
});

test('a remote field that no user has is named as the cause', async () => {
  const { hr, pairs } = await hrWorld({ local: 'id', remote: 'employee_number' });
  expect((await hr.sync()).warnings[0]).toContain('correlate.remote');
  expect(await pairs()).toEqual({});
});

test('unmatched and ambiguous records are reported and left out', async () => {
  const { directory, hr, pairs } = await hrWorld(undefined, [
    { employeeId: 'fine', email: 'cy@corp.example' },
    { employeeId: 'stranger', email: 'dee@corp.example' },
    { employeeId: 'blank' },
    { employeeId: 'hired', email: 'ana@corp.example' },
    { employeeId: 'rehired', email: 'ANA@corp.example' },
    { employeeId: 'shared', email: 'bo@corp.example' },
  ]);
  directory.org.createUser({ id: 'bo2', profile: { login: 'bo2@corp.example', email: 'Bo@corp.example' } });
  await directory.sync();
  const { correlation, warnings } = await hr.sync();
  expect(await pairs()).toEqual({ cy: 'fine' });
  expect(correlation.unmatched.examples.sort()).toEqual(['blank', 'stranger']);
  expect(correlation.ambiguous.examples.sort()).toEqual(['hired', 'rehired', 'shared']);
  expect(warnings).toEqual([
    expect.stringContaining('2 record(s) are unmatched'),
    expect.stringContaining('3 record(s) are ambiguous'),
  ]);
});

test('a value that is blank, several, rounded or only looks alike matches no other', () => {
  const read = (email) => compileMappedField('email')({ email });
  expect([' ', true, {}, ['a', 'b'], 2 ** 53].map(read)).toEqual(Array(5).fill(undefined));
  expect([' KIM@x ', ['kim@x'], '\u212Aim@x', 'E7'].map(read)).toEqual(['kim@x', 'kim@x', '\u212Aim@x', 'E7']);
});

test("a rule that finds nothing is not made up for by the source's field of the same name", () => {
  const field = compileLocalField({ name: 'staff', rules: { email: 'work_email' } }, {}, 'email');
  expect(field.read({ id: '1' }, { email: 'self-service@corp.example' })).toBeUndefined();
});

test('a change of the directory moves the keys, by sync and by webhook, as far as the engine', async () => {
  const { api, directory, hr, pairs } = await hrWorld();
  const { org } = directory;
  const bridge = await startBridgeDouble(api);
  onTestFinished(() => bridge.close());
  await hr.sync();

  org.updateUser('ana', { email: 'ana.reis@corp.example' });
  org.updateUser('cy', { email: 'ana@corp.example' });
  await directory.sync();
  expect(await pairs()).toEqual({ cy: '007', bo: '8' });

  await directory.hook(org.suspendUser('bo'));
  await bridge.deliver();
  expect(Object.keys(bridge.held(hr).employees)).toEqual(['cy']);
  const [newest] = (await hr.call('GET', '/records/employees/bo/history')).body;
  expect(JSON.stringify(newest.cause)).toContain('correlation');
});

test("the scheduler's minute makes up for a lost message", async () => {
  const { api, directory, hr, pairs } = await hrWorld();
  await hr.sync();
  const { queues } = api.services;
  const { send } = queues;
  queues.send = async (queue, message, options) => message.type === 'join' || send(queue, message, options);
  await directory.hook(directory.org.deactivateUser('bo'));
  queues.send = send;
  expect(await pairs()).toHaveProperty('bo');
  await api.tick();
  expect(await pairs()).toEqual({ ana: '007' });
});

test('a sync of the records changes, moves and removes them', async () => {
  const { workday, hr, pairs } = await hrWorld();
  await hr.sync();
  workday.update('007', { email: 'cy@corp.example', active: false });
  workday.workers.pop();
  await hr.sync();
  expect(await pairs()).toEqual({ cy: '007' });
  expect((await hr.data()).employees.cy.employment_status).toBe('terminated');
});

test('a table is joined on a field that no rule reads, and follows its own webhooks', async () => {
  const { instance, desk, users, incidents, notify, keys } = await deskWorld(BY_ASSIGNEE);
  expect(await keys()).toEqual(['ana', 'bo']);
  instance.update('incident', incidents.ana, { assigned_to: users.cy, priority: 2 });
  await notify(incidents.ana);
  expect(await keys()).toEqual(['bo', 'cy']);
  expect((await desk.data()).tables.incident.cy.priority).toBe(2);
  instance.remove('incident', incidents.bo);
  await notify(incidents.bo);
  expect(await keys()).toEqual(['cy']);
});

test("a live lookup takes the user's id, and its cached answer goes with the user", async () => {
  const { directory, workday, hr } = await hrWorld();
  await hr.sync();
  const lookUp = (id, mode) => hr.call('GET', `/records/employees/${id}?${mode}=true`);
  workday.update('007', { title: 'Director' });
  expect((await lookUp('ana', 'live')).body.title).toBe('Director');
  expect((await lookUp('007', 'fresh')).status).toBe(404);

  await directory.hook(directory.org.deactivateUser('ana'));
  expect((await lookUp('ana', 'live')).status).toBe(404);
  workday.update('8', { email: 'other@corp.example' });
  expect((await lookUp('bo', 'fresh')).status).toBe(404);
});
