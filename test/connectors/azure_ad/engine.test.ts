import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { startEntraDouble } from '../../../local/doubles/azure_ad/double.ts';
import { startOktaDouble } from '../../../local/doubles/okta/double.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';

async function start(options) {
  const entra = await startEntraDouble(options);
  onTestFinished(entra.close);
  const connect = async (api) => follow(api ?? memoryApi(), 'azure_ad', entra.configuration, entra.credentials);
  return { entra, tenant: entra.tenant, connect };
}

test('publishes the standard attributes, nested groups and custom source paths', async () => {
  const { tenant, connect } = await start();
  const boss = tenant.addUser('Boss');
  const ana = tenant.addUser('Ana Reis', {
    department: 'Finance',
    jobTitle: 'Controller',
    employeeOrgData: { costCenter: 'C7' },
    onPremisesExtensionAttributes: { extensionAttribute1: '3' },
  });
  tenant.setManager(ana, boss);
  const disabled = tenant.addUser('Gone', { accountEnabled: false });
  const staff = tenant.addGroup('Staff', [tenant.addGroup('Payments', [ana, disabled])]);
  const api = memoryApi();
  const source = await connect(api);
  const mappings = {
    'user.manager': 'manager',
    'user.clearance_level': { source: 'extensionAttribute1', type: 'integer' },
  };
  expect((await api.call('PUT', `/connections/${source.id}/mappings`, { mappings })).status).toBe(200);

  const { users, groups } = await source.sync();

  expect(Object.keys(users)).toEqual([boss, ana]);
  expect(users[ana]).toMatchObject({
    email: 'ana.reis@corp.example',
    name: 'Ana Reis',
    groups: ['Payments', 'Staff'],
    roles: [],
    attributes: { department: 'Finance', title: 'Controller', cost_center: 'C7', manager: boss, clearance_level: 3 },
  });
  expect(groups[staff].members).toEqual([ana]);
  expect((await api.call('GET', `/connections/${source.id}/records/users/${ana}?fresh=true`)).body).toEqual(users[ana]);
});

test('the same person is the same record from Okta and from Entra ID', async () => {
  const { tenant, connect } = await start();
  const okta = await startOktaDouble();
  onTestFinished(okta.close);
  const email = 'ana.reis@corp.example';
  const shared = { displayName: 'Ana Reis', department: 'Finance', city: 'Porto' };
  okta.org.createUser({ id: 'boss' });
  okta.org.createUser({
    id: 'ana',
    profile: { ...shared, email, firstName: 'Ana', lastName: 'Reis', title: 'Controller', managerId: 'boss' },
  });
  okta.org.createGroup({ name: 'Payments', members: ['ana'] });
  tenant.addUser('Ana Reis', { ...shared, id: 'ana', givenName: 'Ana', surname: 'Reis', jobTitle: 'Controller' });
  tenant.setManager('ana', tenant.addUser('Boss', { id: 'boss' }));
  tenant.addGroup('Payments', ['ana']);
  const api = memoryApi();
  const fromOkta = await follow(api, 'okta', okta.connection.configuration, okta.connection.credentials);

  const { last_updated, ...expected } = (await fromOkta.sync()).users.ana;

  expect(expected).toMatchObject({ email, groups: ['Payments'], attributes: { manager: 'boss', title: 'Controller' } });
  expect((await (await connect(api)).sync()).users.ana).toEqual({
    ...expected,
    attributes: { ...expected.attributes, user_type: 'Member' },
  });
});

test('an expired delta link ends in a full sync, which removes who was deleted meanwhile', async () => {
  const { entra, tenant, connect } = await start();
  const [gone, ...staying] = ['Ana', 'Ben', 'Cleo', 'Dan'].map((name) => tenant.addUser(name));
  const api = memoryApi();
  const source = await connect(api);
  await source.sync();
  tenant.delete(gone, 'hard');
  entra.settings.deltaExpiry = 'gone';
  await api.call('POST', `/connections/${source.id}/trigger-sync?mode=incremental`);
  await api.drain();
  expect(Object.keys((await source.data()).users)).toEqual(staying);
});

const CHANGES = {
  hire: (tenant, { number }) => tenant.addUser(`New ${number}`),
  move: (tenant, { user, number }) => tenant.update(user, { department: [null, 'Legal', 'Sales'][number % 3] }),
  toggle: (tenant, { user }) => tenant.update(user, { accountEnabled: !tenant.object(user).properties.accountEnabled }),
  report: (tenant, { user, other }) =>
    tenant.setManager(user, tenant.object(other).kind === 'user' ? other : undefined),
  found: (tenant, { user, number }) => tenant.addGroup(`Team ${number}`, [user]),
  rename: (tenant, { group, number }) => tenant.update(group, { displayName: `Name ${number}` }),
  join: (tenant, { group, other }) => tenant.addMember(group, other),
  leave: (tenant, { group, member }) => member && tenant.removeMember(group, member),
  delete: (tenant, { spare, number }) => spare && tenant.delete(spare, number % 3 === 0 ? 'hard' : 'soft'),
  restore: (tenant, { deleted }) => deleted && tenant.restore(deleted),
};

function apply(tenant, [change, first, second], kept) {
  const pick = (objects, number) => objects[number % objects.length]?.id;
  const group = pick(tenant.list('group'), first);
  const both = tenant.list('user', 'group');
  CHANGES[change](tenant, {
    number: second,
    group,
    user: pick(tenant.list('user'), first),
    other: pick(both, second),
    member: pick(tenant.membersOf(tenant.object(group)), second),
    spare: pick(
      both.filter(({ id }) => !kept.includes(id)),
      first,
    ),
    deleted: pick(
      [...tenant.objects.values()].filter(({ deletion }) => deletion === 'soft'),
      first,
    ),
  });
}

test('after random changes, incremental syncs give what a fresh full sync gives', async () => {
  const change = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(99), fc.nat(99));
  const rounds = fc.array(fc.array(change, { minLength: 3, maxLength: 8 }), { minLength: 4, maxLength: 4 });
  const property = fc.asyncProperty(
    rounds,
    fc.constantFrom(2, 50),
    fc.nat(3),
    async (series, pageSize, replayedChanges) => {
      const { entra, tenant, connect } = await start({ pageSize, replayedChanges });
      const users = ['Ana', 'Ben', 'Cleo', 'Dan', 'Eve'].map((name) => tenant.addUser(name));
      for (const user of users.slice(2)) tenant.setManager(user, users[1]);
      const staff = tenant.addGroup('Staff', [tenant.addGroup('Payments', users.slice(1)), users[0]]);
      const source = await connect();
      await source.sync();
      for (const changes of series) {
        for (const step of changes) apply(tenant, step, [users[0], staff]);
        expect(await source.sync('incremental')).toEqual(await (await connect()).sync());
      }
      await entra.close();
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 5 });
});
