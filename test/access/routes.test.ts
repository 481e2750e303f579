// Made from the route table, so that a new route is tried without anyone remembering to.
import { describe, expect, it } from 'vitest';
import { routeTable } from '../../functions/route-table.ts';
import { SCOPES } from '../../shared/access/caller.ts';
import { ADMIN_KEY } from '../support/memory-services.ts';
import { CONTRACT, nameOf } from './contract-routes.ts';
import { worldWithSampleCalls } from './sample-calls.ts';

const routes = Object.values(routeTable)
  .flat()
  .map((route) => ({ ...route, name: nameOf(route) }));
const scoped = routes.filter(({ access }) => SCOPES.includes(access));
const namesWith = (access: string) => [...CONTRACT.keys()].filter((name) => CONTRACT.get(name) === access);

/** They take a body but change nothing of the tenant's, or keep a list of their own. */
const UNAUDITED_POSTS = [
  'POST /search-metadata',
  'POST /search_metadata',
  'POST /opa/status',
  'POST /opa/status/{partition}',
  'POST C/policy-bridge-callback',
  'POST /webhooks/{provider}/{connection_id}',
];

/** Any other route needs what its kind needs. */
function expectedAccess({ name, method }) {
  if (CONTRACT.has(name)) return CONTRACT.get(name);
  if (/ \/(settings|api-keys|audit-log)/.test(name)) return 'admin';
  return method === 'GET' ? 'read' : 'write';
}

function everythingStored({ table, blobs, secrets, queues }) {
  const items = [...table.partitions.values()].flatMap((rows) => [...rows.values()].map(({ version }) => version));
  return JSON.stringify([items, [...blobs.objects.keys()], [...secrets.stored], queues.messages]);
}

describe('the route table', () => {
  it('gives every route its scope, and opens none but those listed', () => {
    expect(routes.filter((route) => route.access !== expectedAccess(route)).map(({ name }) => name)).toEqual([]);
  });

  it('audits every route that changes something', () => {
    const unaudited = routes.filter(({ method, access, audit }) => (method !== 'GET' || access === 'write') && !audit);
    expect(unaudited.map(({ name }) => name).sort()).toEqual(UNAUDITED_POSTS.toSorted());
  });
});

describe('every route', () => {
  /** Each call must get the status as a problem, go into the tenant's audit log, and leave all else as it was. */
  async function expectRefusals(world, calls, status: number, auditorKey = ADMIN_KEY) {
    const stored = everythingStored(world.api.services);
    world.okta.requests.length = 0;
    for (const [name, options] of calls) {
      const reply = await world.callRoute(name, options);
      expect([name, reply.status, reply.headers.get('content-type')]).toEqual([
        name,
        status,
        'application/problem+json',
      ]);
      const query = `/audit-log?outcome=refused&details=${reply.headers.get('x-trace-id')}`;
      expect((await world.api.call('GET', query, undefined, { key: auditorKey })).body, name).toHaveLength(1);
    }
    expect(everythingStored(world.api.services)).toBe(stored);
    expect(world.okta.requests).toEqual([]);
  }

  it('refuses a caller with no credential, or a wrong one', async () => {
    const guarded = routes.filter(
      ({ name, access }) => access !== 'public' && name !== 'GET //pip/oauth/callback/{provider}',
    );
    const credentials = [{ key: null }, { key: 'pw_wrong' }, { key: null, headers: { 'x-api-key': 'pw_wrong' } }];
    const calls = guarded.flatMap(({ name }) => credentials.map((options) => [name, options]));
    const world = await worldWithSampleCalls();
    await expectRefusals(world, calls, 401);
    await expectRefusals(world, [['GET //pip/oauth/callback/{provider}', { key: null }]], 400);
  });

  it('refuses a key with every scope below its own', async () => {
    const world = await worldWithSampleCalls();
    for (const [rank, scope] of SCOPES.entries().drop(1)) {
      const options = await world.makeKey(SCOPES.slice(0, rank));
      const names = scoped.filter(({ access }) => access === scope).map(({ name }) => name);
      if (scope === 'read') names.push('GET /policy-bridge/config');
      await expectRefusals(
        world,
        names.map((name) => [name, options]),
        403,
      );
    }
  });

  it("hides a connection from another tenant's admin, wherever it is named", async () => {
    const world = await worldWithSampleCalls();
    const stranger = await world.makeKey(['admin'], 'other');
    const namesConnection = ({ name, query, body }) =>
      / C|\{connection_id\}/.test(name) || [query, body].some((schema) => schema?.shape?.connection_id);
    // The audit log only filters by it, among the caller's own entries.
    const naming = scoped.filter(namesConnection).filter(({ name }) => name !== 'GET /audit-log');
    expect(naming.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['POST /search-metadata', 'GET /oauth/authorize/{provider}']),
    );
    await expectRefusals(
      world,
      naming.map(({ name }) => [name, stranger]),
      404,
      stranger.key,
    );

    const workday = {
      provider: 'workday',
      connection_type: 'hr',
      name: 'HR',
      credentials: { username: 'u', password: 'p' },
    };
    const configuration = {
      report_url: world.okta.url,
      id_field: 'id',
      correlate: { connection_id: world.id, local: 'email', remote: 'email' },
    };
    expect((await world.api.call('POST', '/connections', { ...workday, configuration }, stranger)).status).toBe(404);
  });

  it("shows another tenant's admin nothing of ours in any list or setting", async () => {
    const world = await worldWithSampleCalls();
    for (const name of ['PUT /settings/policy-bridge', 'PUT /settings/smart-cc']) await world.callRoute(name);
    const stranger = await world.makeKey(['admin'], 'other');
    const lists = routes.filter(({ name, access }) => /^GET \/[^{]*$/.test(name) && access !== 'public');
    const ours = new RegExp(
      `${world.okta.url}|connections/${world.id}|"connection_id":${world.id}|first-admin|"total_jobs":1`,
    );
    for (const { name } of lists) {
      const reply = await world.callRoute(name, stranger);
      expect([name, reply.status]).toEqual([name, 200]);
      expect(reply.text, name).not.toMatch(ours);
    }
    expect((await world.api.call('POST', '/search-metadata', { query: 'email' }, stranger)).body.results).toEqual([]);
  });

  it('takes no API key where it has a credential of its own', async () => {
    const names = namesWith('own').filter((name) => !/policy-bridge\/config|oauth/.test(name));
    await expectRefusals(
      await worldWithSampleCalls(),
      names.map((name) => [name]),
      401,
    );
  });

  it("is closed to a connection's fetch token and webhook secret, but for their own routes", async () => {
    const world = await worldWithSampleCalls();
    const [entry] = (await world.call('GET', '/policy-bridge-config')).body.entries;
    const [fetchToken] = Object.values(entry.config.headers).filter((value) => value.startsWith('Bearer '));
    const closed = routes.filter(({ name, access }) => access !== 'public' && !name.includes('//pip/oauth'));
    for (const [authorization, own] of [
      [fetchToken, 'C/feed'],
      [`Bearer ${world.connection.webhook_secret}`, '/webhooks/'],
    ]) {
      const others = closed.filter(({ name }) => !name.includes(own));
      await expectRefusals(
        world,
        others.map(({ name }) => [name, { headers: { authorization } }]),
        401,
      );
    }
    const second = await world.api.connect(world.okta.connection);
    const feedOf = ({ id }) =>
      world.api.call('GET', `/connections/${id}/feed`, undefined, { headers: { authorization: fetchToken } });
    expect([(await feedOf(world)).status, (await feedOf(second)).status]).toEqual([200, 401]);
  });
});

describe('the routes that callers rely on', () => {
  it('are all in the OpenAPI document', async () => {
    const { paths } = (await (await worldWithSampleCalls()).callRoute('GET /openapi.json', { key: null })).body;
    const documented = Object.entries(paths).flatMap(([path, operations]) =>
      Object.keys(operations).map((method) => nameOf({ method, path })),
    );
    expect([...CONTRACT.keys()].filter((name) => !documented.includes(name))).toEqual([]);
  });

  it('all answer a key with just their scope', async () => {
    const world = await worldWithSampleCalls();
    // The sample run is not held, and the sample connection has no OAuth client.
    const refusals = {
      'POST C/sync-runs/{run_id}/approve': 'run_not_held',
      'POST C/sync-runs/{run_id}/reject': 'run_not_held',
      'GET /oauth/authorize/{provider}': 'invalid_request',
      'POST /oauth/callback/{provider}': 'invalid_state',
      'POST /oauth/refresh/{connection_id}': 'invalid_request',
    };
    for (const access of ['public', ...SCOPES]) {
      const options = access === 'public' ? { key: null } : await world.makeKey([access]);
      for (const name of namesWith(access).filter((one) => !one.includes('//console'))) {
        const { status, body } = await world.callRoute(name, options);
        expect.soft(status < 300 ? undefined : body.code, name).toBe(refusals[name]);
      }
    }
  });

  it('answer their own credentials', async () => {
    const world = await worldWithSampleCalls();
    const headers = { authorization: world.connection.webhook_secret, 'x-okta-verification-challenge': 'abc' };
    for (const method of ['GET', 'POST']) {
      expect((await world.callRoute(`${method} /webhooks/{provider}/{connection_id}`, { headers })).status).toBe(200);
    }
    const { external_source_url } = (await world.callRoute('GET /settings/policy-bridge')).body;
    expect((await world.api.call('GET', external_source_url, undefined, { key: null })).body.entries).toHaveLength(1);
  });
});
