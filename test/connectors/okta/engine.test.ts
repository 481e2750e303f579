import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { startOktaDouble } from '../../../local/doubles/okta/double.ts';
import { oktaGroupId, oktaUserId } from '../../../local/doubles/okta/shapes.ts';
import { MINUTE } from '../../../shared/time.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';

async function start(options, settings) {
  const api = memoryApi();
  const { clock } = api.services;
  const okta = await startOktaDouble({ now: clock.now, ...options });
  onTestFinished(okta.close);
  const { configuration, credentials } = okta.connection;
  const connect = (through) => follow(through, 'okta', { ...configuration, ...settings }, credentials);
  const freshData = async () => (await connect(memoryApi())).sync();
  return { okta, org: okta.org, clock, source: await connect(api), freshData };
}

test('publishes the standard attributes, and finds a manager by id, login or employee number', async () => {
  const { org, source } = await start({}, { mfa_enabled: true });
  org.createUser({ id: 'boss', profile: { login: 'Chief', employeeNumber: 'E1' } });
  const profile = { email: 'ana@corp.example', firstName: 'Ana', lastName: 'Reis', department: 'Finance', title: '' };
  const ana = org.createUser({ id: 'ana', profile: { ...profile, managerId: 'boss' } });
  org.createUser({ id: 'bo', profile: { manager: 'CHIEF' } });
  org.createUser({ id: 'chidi', profile: { managerId: 'E1' } });
  org.createUser({ id: 'gone', status: 'DEPROVISIONED' });
  org.createGroup({ id: 'g1', name: 'Payments', description: 'Pays suppliers', members: ['ana', 'gone'] });

  const { users, groups } = await source.sync();

  expect(Object.keys(users).sort()).toEqual(['ana', 'bo', 'boss', 'chidi']);
  expect(users.ana).toEqual({
    id: 'ana',
    email: 'ana@corp.example',
    name: 'Ana Reis',
    groups: ['Payments'],
    roles: [],
    attributes: {
      username: 'ana@corp.example',
      first_name: 'Ana',
      last_name: 'Reis',
      department: 'Finance',
      manager: 'boss',
      mfa_enabled: false,
    },
    last_updated: expect.stringContaining(ana.lastUpdated.slice(0, 19)),
  });
  expect([users.bo.attributes.manager, users.chidi.attributes.manager]).toEqual(['boss', 'boss']);
  expect(groups.g1).toMatchObject({ name: 'Payments', description: 'Pays suppliers', members: ['ana'] });
});

test('a new user joins a long Everyone group, and the others stay in it', async () => {
  const { org, source, freshData } = await start({ generate: { users: 250, groups: 2 }, pageSize: 200 });
  await source.sync();
  org.createUser();
  const data = await source.sync('incremental');
  expect(data.groups[oktaGroupId(0)].members).toHaveLength(251);
  expect(data).toEqual(await freshData());
});

const STATUSES = ['ACTIVE', 'ACTIVE', 'SUSPENDED', 'DEPROVISIONED', 'LOCKED_OUT'];
const CHANGES = {
  hire: (org, { group }) => org.createUser({ groups: [group] }),
  move: (org, { user, number }) => org.updateUser(user, { department: [null, 'Legal', 'Sales'][number % 3] }),
  report: (org, { user, number }) => org.updateUser(user, { managerId: `user${number % 10}@corp.example` }),
  status: (org, { user, number }) => org.setUserStatus(user, STATUSES[number % STATUSES.length]),
  delete: (org, { user }) => user !== oktaUserId(0) && org.deleteUser(user),
  found: (org, { user, number }) => org.createGroup({ name: `New ${number}`, members: [user] }),
  rename: (org, { group, number }) => org.updateGroup(group, { name: `Name ${number}` }),
  disband: (org, { group }) => group !== oktaGroupId(0) && org.deleteGroup(group),
  join: (org, { group, user }) => org.addMember(group, user),
  leave: (org, { group, user }) => org.removeMember(group, user),
};

function apply(org, [change, first, second]) {
  const pick = (entries, number) => entries[number % entries.length][1].id;
  CHANGES[change](org, { user: pick([...org.users()], first), group: pick([...org.groups()], second), number: second });
}

test('after random changes, incremental syncs give what a fresh full sync gives', async () => {
  const change = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(99), fc.nat(99));
  const round = fc.tuple(fc.array(change, { minLength: 3, maxLength: 8 }), fc.constantFrom(0, MINUTE, 20 * MINUTE));
  const property = fc.asyncProperty(
    fc.array(round, { minLength: 4, maxLength: 4 }),
    fc.constantFrom(3, 50),
    async (rounds, pageSize) => {
      const { okta, org, clock, source, freshData } = await start({ generate: { users: 8, groups: 4 }, pageSize });
      await source.sync();
      for (const [changes, pause] of rounds) {
        for (const step of changes) apply(org, step);
        clock.advance(pause);
        expect(await source.sync('incremental')).toEqual(await freshData());
      }
      await okta.close();
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 4 });
});
