import { oktaWorld } from '../support/okta-world.ts';

/** A synced and discovered connection, with a run, an event and a spare key, and a valid call of any route on them. */
export async function worldWithSampleCalls() {
  const world = await oktaWorld();
  const { api, id, okta } = world;
  const run = await world.sync();
  const hook = await world.hook(world.org.updateUser('ana', { title: 'Clerk' }));
  await world.call('POST', '/discover');
  const makeKey = async (scopes, tenant_id?) =>
    (await api.call('POST', '/api-keys', { name: 'Key', scopes, tenant_id })).body;
  const parameters = {
    id,
    connection_id: id,
    provider: 'okta',
    run_id: run.run_id,
    event_id: hook.body.event_ids[0],
    key_id: (await makeKey(['data'])).key_id,
    collection: 'users',
    record_id: 'ana',
    partition: 'edge',
  };
  const queries = {
    'GET C/record': 'collection=users&id=ana',
    'GET C/record-history': 'collection=users&id=ana',
    'GET /oauth/authorize/{provider}': `connection_id=${id}`,
    'GET //pip/oauth/callback/{provider}': 'state=made-up&code=made-up',
  };
  const status = { labels: { id: 'opa-1' } };
  const search = { query: 'email', connection_id: id };
  const bodies = {
    'POST /connections': { name: 'Another', ...okta.connection },
    'POST /connections/test': okta.connection,
    'PUT C': { name: 'Renamed' },
    'PUT C/mappings': { mappings: {} },
    'POST C/mappings/preview': { mappings: {} },
    'PUT C/watched-tables': { tables: [] },
    'PUT /settings/policy-bridge': { url: okta.url },
    'PUT /settings/smart-cc': { llm_provider: 'custom', custom_api_url: okta.url, model: 'small' },
    'POST /api-keys': { name: 'Key', scopes: ['read'] },
    'POST /opa/status': status,
    'POST /opa/status/{partition}': status,
    'POST /search-metadata': search,
    'POST /search_metadata': search,
    'POST /oauth/callback/{provider}': { code: 'made-up', state: 'made-up', connection_id: id },
    'POST /webhooks/{provider}/{connection_id}': world.org.hookBody(),
  };

  function callRoute(name: string, options?) {
    const [method, template] = name.split(' ');
    const path = template
      .replace('/integration-templates/{id}', '/integration-templates/okta')
      .replace(/^C/, '/connections/{id}')
      .replace(/\{(\w+)\+?\}/g, (_whole, parameter) => parameters[parameter] ?? 'sample');
    return api.call(method, queries[name] ? `${path}?${queries[name]}` : path, bodies[name], options);
  }
  return { ...world, makeKey, callRoute };
}
