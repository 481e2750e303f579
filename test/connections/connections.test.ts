import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../shared/time.ts';
import { memoryApi } from '../support/memory-api.ts';
import { oktaWorld } from '../support/okta-world.ts';

const OKTA = {
  name: 'Okta',
  connection_type: 'identity',
  provider: 'okta',
  configuration: { domain: 'acme.okta.com' },
  credentials: { api_token: 'the-api-token' },
};

it('answers an unknown route with a problem and a trace id', async () => {
  const { status, body, headers } = await memoryApi().call('GET', '/connection');
  expect([status, body.code, headers.get('x-trace-id')]).toEqual([404, 'not_found', expect.any(String)]);
});

describe('creating a connection', () => {
  it('answers without the credentials, and with the webhook secret only once', async () => {
    const api = memoryApi();
    const { status, body, text } = await api.call('POST', '/connections', OKTA);
    expect(status).toBe(201);
    expect(body).toMatchObject({
      id: 1,
      status: 'active',
      last_sync: null,
      configuration: OKTA.configuration,
      policy_path: 'policy_data.okta.identity',
      webhook_url: 'http://127.0.0.1:8000/api/pip/webhooks/okta/1',
      webhook_secret: expect.any(String),
    });
    expect(text).not.toContain('the-api-token');
    expect((await api.call('GET', '/connections/1')).text).not.toContain(body.webhook_secret);
    expect(
      await api.connect({ ...OKTA, credentials: { ...OKTA.credentials, webhook_secret: 'mine' } }),
    ).not.toHaveProperty('webhook_secret');
    expect(api.services.queues.messages).toEqual([]);
  });

  it.each([
    [{ name: undefined }, 'name'],
    [{ provider: 'nope' }, 'provider'],
    [{ connection_type: 'Not One' }, 'connection_type'],
    [{ namespace: 'a/b' }, 'namespace'],
    [{ configuration: {} }, 'configuration.domain'],
    [{ configuration: { ...OKTA.configuration, include_inactive: 'yes' } }, 'configuration.include_inactive'],
    [{ configuration: { ...OKTA.configuration, guard: { max_removed: 1 } } }, 'configuration.guard'],
    [{ credentials: {} }, 'credentials'],
    [{ health_check_url: 'https://elsewhere.example/' }, 'health_check_url'],
  ])('names the wrong field in %j, and stores nothing', async (fields, path) => {
    const api = memoryApi();
    const { status, headers, body } = await api.call('POST', '/connections', { ...OKTA, ...fields });
    expect([status, headers.get('content-type'), body.code]).toEqual([
      422,
      'application/problem+json',
      'invalid_request',
    ]);
    expect(body.errors[0].path).toContain(path);
    expect(api.services.secrets.stored.size).toBe(0);
  });

  it('refuses a body that is not JSON without quoting it', async () => {
    const { status, text } = await memoryApi().call('POST', '/connections', '{"api_token": hunter2}');
    expect([status, text.includes('hunter2')]).toEqual([400, false]);
  });

  it('does not keep a secret that was put in the configuration by mistake', async () => {
    const connection = await memoryApi().connect({
      ...OKTA,
      configuration: { ...OKTA.configuration, client_secret: 's', note: 'n' },
    });
    expect(connection.configuration).toEqual({ ...OKTA.configuration, note: 'n' });
  });

  it('never shares a path, and never gives an id out twice', async () => {
    const api = memoryApi();
    const both = await Promise.all([api.connect(OKTA), api.connect(OKTA)]);
    expect(both.map((one) => one.policy_path).sort()).toEqual([
      'policy_data.okta.identity',
      'policy_data.okta_2.identity',
    ]);
    expect((await api.connect({ ...OKTA, namespace: 'emea' })).policy_path).toBe('policy_data.emea.identity');
    expect((await api.call('POST', '/connections', { ...OKTA, namespace: 'emea' })).status).toBe(409);
    await api.call('DELETE', '/connections/1');
    expect(await api.connect(OKTA)).toMatchObject({ id: 5, policy_path: 'policy_data.okta.identity' });
  });

  it('pages the list by its Link header', async () => {
    const api = memoryApi();
    for (let count = 0; count < 6; count++) await api.connect(OKTA);
    await api.call('DELETE', '/connections/2');
    const pages = [];
    for (let next = '/connections?limit=2'; next; ) {
      const { body, headers } = await api.call('GET', next);
      pages.push(body.map(({ id }) => id));
      next = /<(.+)>; rel="next"/.exec(headers.get('link'))?.[1];
    }
    expect(pages).toEqual([[1, 3], [4, 5], [6]]);
  });

  it('keeps a value too large for an item, and gives it back whole', async () => {
    const api = memoryApi();
    const spec = JSON.stringify({
      openapi: '3.0.0',
      info: { title: 't', version: '1', description: 'x'.repeat(500_000) },
      paths: { '/a': { get: {} } },
    });
    const { id } = await api.connect({ provider: 'openapi', connection_type: 'api', configuration: { spec } });
    expect((await api.call('GET', `/connections/${id}`)).body.configuration.spec).toBe(spec);
    expect(Object.keys((await api.data(id)).endpoints)).toEqual(['GET /a']);
  });
});

describe('changing a connection', () => {
  it('changes only the fields sent, and takes back what it gave out', async () => {
    const { call, sync } = await oktaWorld({ fields: { description: 'Staff' } });
    expect((await call('PUT', '', { name: 'Renamed' })).body).toMatchObject({ name: 'Renamed', description: 'Staff' });
    expect((await call('PUT', '', (await call('GET')).body)).status).toBe(200);
    expect((await sync()).status).toBe('success');
  });

  it.each([
    [{ configuration: { domain: 'other.okta.com' } }],
    [{ configuration: { domain: 'acme.okta.com', token_url: 'https://other.example/token' } }],
    [{ configuration: { domain: 'other.okta.com' }, credentials: { webhook_secret: 'only-this' } }],
    [{ health_check_url: 'https://acme.okta.com/api/v1/org' }],
  ])('wants the secret again for %j', async (change) => {
    const api = memoryApi();
    await api.connect(OKTA);
    expect((await api.call('PUT', '/connections/1', change)).body).toMatchObject({
      status: 422,
      errors: [{ path: 'credentials' }],
    });
    expect((await api.call('PUT', '/connections/1', { ...change, credentials: OKTA.credentials })).status).toBe(200);
  });

  it('does not want it again for the same address, spelt another way', async () => {
    const api = memoryApi();
    await api.connect(OKTA);
    expect(
      (await api.call('PUT', '/connections/1', { configuration: { domain: 'https://acme.okta.com/' } })).status,
    ).toBe(200);
  });

  it('keeps the key of the stored OAuth tokens when the same credentials come again', async () => {
    const api = memoryApi();
    await api.connect(OKTA);
    const versions = () => Object.keys([...api.services.secrets.stored.values()][0]).length;
    await api.call('PUT', '/connections/1', OKTA);
    expect(versions()).toBe(1);
    await api.call('PUT', '/connections/1', { credentials: { api_token: 'a-new-token' } });
    expect(versions()).toBe(2);
  });

  it.each([
    [{ client_id: 'app' }, 2],
    [{ client_id: 'app', client_secret: 'known-to-the-caller' }, 1],
  ])('lets the stored OAuth tokens follow a new address only on a secret: %j', async (oauth_token, keys) => {
    const api = memoryApi();
    const at = (domain) => ({
      configuration: { domain, token_url: 'https://acme.okta.com/oauth2/v1/token' },
      credentials: { oauth_token },
    });
    await api.connect({ ...OKTA, ...at('acme.okta.com') });
    const versions = () => Object.keys([...api.services.secrets.stored.values()][0]).length;
    await api.call('PUT', '/connections/1', at('acme.okta.com'));
    expect(versions()).toBe(1);
    expect((await api.call('PUT', '/connections/1', at('other.okta.com'))).status).toBe(200);
    expect(versions()).toBe(keys);
  });

  it('does not move the policy path', async () => {
    const { call } = await oktaWorld();
    expect((await call('PUT', '', { namespace: 'other' })).body).toMatchObject({
      status: 422,
      errors: [{ path: 'namespace' }],
    });
  });
});

describe('deleting a connection', () => {
  it('leaves no secret, no data and no schedule', async () => {
    const { api, call, sync, hook, org, clock } = await oktaWorld({
      generate: { users: 200 },
      fields: { sync_enabled: true },
    });
    await sync();
    org.createUser();
    await hook();
    expect((await call('DELETE')).status).toBe(204);
    expect([(await call('GET')).status, (await call('DELETE')).status, api.services.secrets.stored.size]).toEqual([
      404, 404, 0,
    ]);
    clock.advance(21 * MINUTE);
    await api.tick();
    const { table, blobs } = api.services;
    const left = [...table.partitions].filter(([, items]) => items.size > 0).map(([partition]) => partition);
    expect(left.sort()).toEqual(['connection#1', 'counter#connections', 'key#all', 'path#default', 'sync#scheduler']);
    expect(blobs.objects.size).toBe(0);
  });
});

describe('the connection test', () => {
  it('lists the live fields with no example of a sensitive one, and stores nothing', async () => {
    const { api, okta } = await oktaWorld();
    const secrets = api.services.secrets.stored.size;
    const { body } = await api.call('POST', '/connections/test', {
      ...okta.connection,
      credentials: { api_token: `${okta.settings.apiToken}\n` },
    });
    expect(body).toMatchObject({
      success: true,
      status: 'connected',
      details: { provider: 'okta', schema_discovered: true, sample_data: { user_count: 3, group_count: 2 } },
    });
    const { fields } = body.details;
    expect(fields.map(({ name }) => name)).toEqual(expect.arrayContaining(['id', 'email', 'profile.department']));
    expect(fields.find(({ name }) => name === 'profile.department')).toMatchObject({
      sensitivity: 'internal',
      example: 'Board',
    });
    expect(fields.find(({ name }) => name === 'email')).toMatchObject({ sensitivity: 'confidential', example: null });
    expect(JSON.stringify(fields)).not.toContain('@corp.example');
    expect(api.services.secrets.stored.size).toBe(secrets);
  });

  it('tells wrong credentials from missing permission', async () => {
    const { api, okta } = await oktaWorld();
    const test = async (fields) =>
      (await api.call('POST', '/connections/test', { ...okta.connection, ...fields })).body;
    expect(await test({ credentials: { api_token: 'wrong-token' } })).toMatchObject({
      success: false,
      status: 'failed',
      error_kind: 'credentials',
    });
    okta.settings.hasAdminRole = false;
    expect(await test({})).toMatchObject({ success: false, error_kind: 'permission' });
  });
});

it('checks health with a live call', async () => {
  const { call, okta } = await oktaWorld();
  expect((await call('GET', '/health')).body).toMatchObject({ connection_id: 1, status: 'healthy', error: null });
  await call('PUT', '', { health_check_url: `${okta.url}/api/v1/nothing`, credentials: okta.connection.credentials });
  expect((await call('GET', '/health')).body).toMatchObject({
    status: 'unhealthy',
    error: expect.stringContaining('404'),
  });
});

it('has a template for every provider, with the schemas of its form', async () => {
  const api = memoryApi();
  const { body } = await api.call('GET', '/integration-templates');
  const providers = 'auth0 azure_ad ldap mysql okta openapi postgresql rest salesforce servicenow workday';
  expect(body.map(({ id }) => id).sort()).toEqual(providers.split(' '));
  expect((await api.call('GET', '/integration-templates/ldap')).body).toMatchObject({
    required_fields: ['url', 'base_dn', 'bind_dn', 'password'],
    supports_webhooks: false,
    configuration_schema: { properties: { url: {}, include_inactive: {} } },
  });
  expect((await api.call('GET', '/integration-templates/nope')).status).toBe(404);
});
