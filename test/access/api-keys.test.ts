import { describe, expect, it } from 'vitest';
import { registerFirstAdminKey } from '../../shared/access/api-keys.ts';
import { HOUR, timestamp } from '../../shared/time.ts';
import { memoryApi } from '../support/memory-api.ts';
import { ADMIN_KEY } from '../support/memory-services.ts';

const OKTA = {
  provider: 'okta',
  connection_type: 'identity',
  name: 'Okta',
  configuration: { domain: 'http://127.0.0.1:1' },
  credentials: { api_token: 'never-sent' },
};

function keyWorld() {
  const api = memoryApi();
  const make = (fields = {}, as?) => api.call('POST', '/api-keys', { name: 'Key', scopes: ['admin'], ...fields }, as);
  const statusWith = async (key: string) => (await api.call('GET', '/connections', undefined, { key })).status;
  return { api, make, statusWith };
}

describe('an API key', () => {
  it('is shown once, works in either header, and is stored only as a hash', async () => {
    const { api, make, statusWith } = keyWorld();
    const { key, key_id } = (await make({ scopes: ['read'] })).body;
    expect(await statusWith(key)).toBe(200);
    expect(
      (await api.call('GET', '/connections', undefined, { key: null, headers: { 'x-api-key': key } })).status,
    ).toBe(200);
    const listed = await api.call('GET', '/api-keys');
    expect(listed.body).toContainEqual(expect.objectContaining({ key_id, scopes: ['read'], tenant_id: 'default' }));
    const stored = [await api.services.table.query('key#all'), await api.services.auditTable.query('audit#default')];
    expect(JSON.stringify([listed.body, stored])).not.toMatch(new RegExp(`${key}|${ADMIN_KEY}`));
    for (const near of [key.slice(0, -1), `${key}x`, key_id, stored[0][0].value.hash])
      expect(await statusWith(near)).toBe(401);
  });

  it('stops working when it expires or is revoked', async () => {
    const { api, make, statusWith } = keyWorld();
    const expiring = (await make({ expires_at: timestamp(api.services.clock.now() + HOUR) })).body;
    const revoked = (await make()).body;
    api.services.clock.advance(HOUR - 1);
    expect([await statusWith(expiring.key), await statusWith(revoked.key)]).toEqual([200, 200]);
    api.services.clock.advance(1);
    expect((await api.call('DELETE', `/api-keys/${revoked.key_id}`)).status).toBe(204);
    expect([await statusWith(expiring.key), await statusWith(revoked.key)]).toEqual([401, 401]);
    expect((await api.call('DELETE', `/api-keys/${revoked.key_id}`)).status).toBe(404);
  });

  it.each([
    ['scopes', { scopes: [] }],
    ['scopes.0', { scopes: ['root'] }],
    ['name', { name: ' ' }],
    ['expires_at', { expires_at: '2020-01-01T00:00:00Z' }],
    ['tenant_id', { tenant_id: 'a#b' }],
  ])('is refused for a wrong %s', async (path, fields) => {
    expect(await keyWorld().make(fields)).toMatchObject({ status: 422, body: { errors: [{ path }] } });
  });

  it('stays revoked if it is the first admin key, until its secret gets a new value', async () => {
    const { api, statusWith } = keyWorld();
    await api.call('DELETE', '/api-keys/first-admin');
    await registerFirstAdminKey(api.services);
    expect(await statusWith(ADMIN_KEY)).toBe(401);
    api.services.secrets.stack.adminKey = 'a-new-admin-key-0123456789abcdef';
    await registerFirstAdminKey(api.services);
    expect([await statusWith(ADMIN_KEY), await statusWith('a-new-admin-key-0123456789abcdef')]).toEqual([401, 200]);
  });
});

describe('a tenant', () => {
  it('manages its own keys only, unless it is the default one', async () => {
    const { api, make, statusWith } = keyWorld();
    const acme = (await make({ tenant_id: 'acme' })).body;
    const own = (await make({}, acme)).body;
    expect(own.tenant_id).toBe('acme');
    expect((await make({ tenant_id: 'default' }, acme)).status).toBe(403);
    expect((await api.call('GET', '/api-keys?tenant_id=default', undefined, acme)).status).toBe(403);
    expect((await api.call('DELETE', '/api-keys/first-admin', undefined, acme)).status).toBe(404);
    expect((await api.call('GET', '/api-keys?tenant_id=acme')).body).toHaveLength(2);
    await api.call('DELETE', `/api-keys/${own.key_id}`);
    expect([await statusWith(own.key), await statusWith(ADMIN_KEY)]).toEqual([401, 200]);
  });

  it('has policy paths of its own, and connections that even the default admin cannot see', async () => {
    const { api, make } = keyWorld();
    const acme = (await make({ tenant_id: 'acme' })).body;
    const [ours, theirs] = [await api.connect(OKTA), (await api.call('POST', '/connections', OKTA, acme)).body];
    expect(theirs.policy_path).toBe(ours.policy_path);
    expect((await api.call('GET', `/connections/${theirs.id}`)).status).toBe(404);
    expect((await api.call('GET', '/connections', undefined, acme)).body).toMatchObject([{ id: theirs.id }]);
  });
});
