import { expect, onTestFinished, test } from 'vitest';
import { startAuth0Double } from '../../../local/doubles/auth0/double.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';

async function start(options) {
  const api = memoryApi();
  const auth0 = await startAuth0Double(options);
  onTestFinished(auth0.close);
  return {
    api,
    auth0,
    tenant: auth0.tenant,
    source: await follow(api, 'auth0', auth0.configuration, auth0.credentials),
  };
}

test('publishes organizations as groups, with their roles apart, and a live lookup agrees', async () => {
  const { api, tenant, source } = await start();
  const ana = tenant.addUser('Ana', {
    user_id: 'samlp|corp|ana@corp.example',
    app_metadata: { department: 'Finance' },
  });
  const blocked = tenant.addUser('Ben', { blocked: true });
  const admin = tenant.addRole('admin', [blocked]);
  tenant.addRole('support', [ana]);
  const acme = tenant.addOrganization('acme', { [ana]: [admin], [blocked]: [] });
  const globex = tenant.addOrganization('globex', { [ana]: [] });

  const { users, groups } = await source.sync();

  expect(users).toEqual({
    [ana]: {
      id: ana,
      email: 'ana@corp.example',
      name: 'Ana',
      groups: ['acme', 'globex'],
      roles: ['support'],
      attributes: { department: 'Finance', email_verified: true, organization_roles: { acme: ['admin'] } },
      last_updated: expect.stringMatching(/^2026-01-01T/),
    },
  });
  expect(groups).toEqual({
    [acme]: { id: acme, name: 'acme', description: 'ACME', members: [ana] },
    [globex]: { id: globex, name: 'globex', description: 'GLOBEX', members: [ana] },
  });
  const live = await api.call(
    'GET',
    `/connections/${source.id}/record?collection=users&id=${encodeURIComponent(ana)}&fresh=true`,
  );
  expect(live.body).toEqual(users[ana]);

  tenant.organizations.get(acme).members.set(ana, []);
  expect((await source.sync()).users[ana].attributes.organization_roles?.acme).toBeUndefined();
});

test('syncs a tenant past the ceiling, pausing for its export', async () => {
  const { api, auth0, tenant, source } = await start({ exportPolls: 12 });
  auth0.settings.now = api.services.clock.now;
  const ids = Array.from({ length: 1100 }, (_, index) => tenant.addUser(`User ${index}`));
  await api.call('POST', `/connections/${source.id}/trigger-sync`);
  await api.drain({ advance: 120_000 });
  expect(Object.keys((await source.data()).users).sort()).toEqual(ids);
  expect(auth0.count(/users-exports/)).toBe(1);
});

test("an e-mail address that spells another user's id gains none of their roles", async () => {
  const { tenant, source } = await start();
  const ana = tenant.addUser('Ana', { user_id: 'samlp|corp|ana@corp.example' });
  const other = tenant.addUser('Other', { email: ana });
  tenant.addRole('admin', [ana]);
  const { users } = await source.sync();
  expect([users[ana].roles, users[other].roles]).toEqual([['admin'], []]);
});
