import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { outboundMessage } from '../../../local/doubles/salesforce/outbound-message.ts';
import { MINUTE } from '../../../shared/time.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';
import { addUser, startOrg } from './fixture.ts';

async function start(objects) {
  const api = memoryApi();
  const { clock } = api.services;
  const { double, org } = await startOrg({ now: () => clock.now(), pageSize: 25 });
  const connect = (credentials = double.credentials) =>
    follow(api, 'salesforce', { ...double.configuration, objects }, credentials);
  return { api, clock, double, org, connect };
}

test('the default mapping gives the standard shape, and webhooks keep it current', async () => {
  const { org, connect } = await start(['User', 'Account', 'Project__c']);
  org.defineObject('Project__c', [{ name: 'Budget__c', type: 'currency' }]);
  const boss = addUser(org, 'Ben');
  const ana = addUser(org, 'Ana', {
    ManagerId: boss,
    Department: 'Sales',
    UserRoleId: org.create('UserRole', { Name: 'CFO' }),
  });
  const account = org.create('Account', { Name: 'Acme', OwnerId: ana, AnnualRevenue: 5 });
  const project = org.create('Project__c', { Name: 'Apollo', Budget__c: 12.5 });
  const connection = await connect();
  const data = await connection.sync();
  const last_updated = expect.stringMatching(/Z$/);

  expect(data.users[ana]).toEqual({
    id: ana,
    email: 'ana@corp.example',
    name: 'Ana',
    groups: [],
    roles: ['CFO'],
    attributes: { department: 'Sales', manager: boss, user_type: 'Standard' },
    last_updated,
  });
  expect(data.users[boss].roles).toEqual([]);
  expect(data.accounts[account]).toEqual({
    id: account,
    name: 'Acme',
    owner_id: ana,
    owner_email: 'ana@corp.example',
    last_updated,
  });
  expect(data.Project__c[project]).toMatchObject({ id: project, name: 'Apollo', Budget__c: 12.5 });

  org.freeze(ana);
  org.remove(project);
  const after = await connection.notify(outboundMessage(org, [ana, project]));
  expect([Object.keys(after.users), after.Project__c]).toEqual([[boss], {}]);
});

test('after the web server flow, syncs use its refresh token through each rotation', async () => {
  const { api, double, org, connect } = await start(['User']);
  addUser(org, 'Ana');
  const connection = await connect();
  const { authorization_url, state } = (
    await api.call('GET', `/oauth/authorize/salesforce?connection_id=${connection.id}`)
  ).body;
  const approval = await fetch(authorization_url, { redirect: 'manual' });
  const code = new URL(approval.headers.get('location')).searchParams.get('code');
  const callback = await api.call('POST', '/oauth/callback/salesforce', { code, state, connection_id: connection.id });
  expect(callback.body).toMatchObject({ success: true, user_info: { email: double.tokens.username } });

  for (let round = 0; round < 2; round++) {
    double.tokens.expireSessions();
    await connection.sync();
  }
  expect(double.tokens.grants).toEqual(['authorization_code', 'refresh_token', 'refresh_token']);
});

const CHANGES = {
  hire: ({ org }, _, n) => addUser(org, `New${n}`),
  retitle: ({ org, users }, index, n) => org.update(users[index], { Title: `Title ${n}` }),
  deactivate: ({ org, users }, index) => org.update(users[index], { IsActive: false }),
  reactivate: ({ org, users }, index) => org.update(users[index], { IsActive: true }),
  freeze: ({ org, users }, index) => org.freeze(users[index]),
  thaw: ({ org, users }, index) => org.freeze(users[index], false),
  reassign: ({ org, users }, index, n) => org.update(users[index], { ManagerId: users[n] }),
  renameLate: ({ org, accounts }, index, n) => org.update(accounts[index], { Name: `Name ${n}` }, org.now() - MINUTE),
  remove: ({ org, accounts }, index) => org.remove(accounts[index]),
  restore: ({ org, accounts }, index) => org.restore(accounts[index]),
  hardDelete({ org, accounts }, index) {
    org.hardDelete(accounts[index]);
    accounts[index] = org.create('Account', { Name: 'Successor' });
  },
};

test('after any series of changes, incremental syncs give what a fresh full sync gives', async () => {
  const change = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(2), fc.nat(4));
  const round = fc.tuple(fc.constantFrom(1, 20), fc.array(change, { minLength: 2, maxLength: 6 }));
  const property = fc.asyncProperty(fc.array(round, { minLength: 2, maxLength: 4 }), async (rounds) => {
    const { clock, org, connect } = await start(['User', 'Account']);
    // Enough records stay that no round looks like a mass removal.
    const users = Array.from({ length: 40 }, (_, index) => addUser(org, `User${index}`));
    const accounts = users.map((OwnerId) => org.create('Account', { Name: 'Acme', OwnerId }));
    clock.advance(60 * MINUTE);
    const followed = await connect();
    let kept = await followed.sync();
    for (const [minutes, changes] of rounds) {
      for (const [name, index, n] of changes) CHANGES[name]({ org, users, accounts }, index, n);
      clock.advance(minutes * MINUTE);
      kept = await followed.sync('incremental');
    }
    expect(kept).toEqual(await (await connect()).sync());
  });
  await fc.assert(property, { seed: 20260302, numRuns: 6 });
});
