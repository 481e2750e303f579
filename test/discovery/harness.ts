import { onTestFinished } from 'vitest';
import { discoveryRoutes } from '../../functions/admin/discovery-routes.ts';
import { modelRoutes } from '../../functions/admin/model-routes.ts';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { createApiKey } from '../../shared/access/api-keys.ts';
import { API_ROOT } from '../../shared/api/route.ts';
import { serve } from '../../shared/api/serve.ts';
import { claimPath } from '../../shared/connections/paths.ts';
import { connectionKey } from '../../shared/connections/store.ts';
import { reviveDiscovery } from '../../shared/discovery/lifecycle.ts';
import { handleJob } from '../../shared/discovery/worker.ts';
import { MINUTE } from '../../shared/time.ts';
import { memoryServices } from '../support/memory-services.ts';

export const MODEL_KEY = 'sk-a-key-that-must-stay-secret';

export function erpTables() {
  return {
    LFBK: { LIFNR: {}, BANKN: { example: 'a-row-value' } },
    Employee: { salary: {}, email: {}, shoeSize: {} },
  };
}

export function wideTable(count) {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`column${index}`, {}]));
}

function specOf(tables) {
  const schemas = Object.entries(tables).map(([name, properties]) => [name, { type: 'object', properties }]);
  return { openapi: '3.0.3', info: { title: 'ERP' }, paths: {}, components: { schemas: Object.fromEntries(schemas) } };
}

/** One tenant's view of discovery: its routes and its worker, over an API description whose `tables` can be changed. */
export async function startTenant({
  tables = erpTables(),
  tenant = 'default',
  id = 1,
  services = memoryServices(),
} = {}) {
  const source = await startDoubleServer(() => ({ json: specOf(tables) }));
  onTestFinished(() => source.close());
  const connection = {
    id,
    tenant,
    provider: 'openapi',
    connectionType: 'api',
    namespace: `erp${id}`,
    configuration: { spec_url: source.url },
    sourceSecret: await services.secrets.create('source', { credentials: {}, tokenKey: '' }),
  };
  await services.table.put(connectionKey(id), connection);
  await claimPath(services, connection, async () => undefined);
  const { secret } = await createApiKey(services, { tenant: 'default' }, { tenant, name: 'test', scopes: ['admin'] });

  /** A path that starts with `C` is under the connection. */
  async function call(method, target, body) {
    const { pathname, searchParams } = new URL(target.replace(/^C/, '/connections/ID'), 'http://127.0.0.1');
    const path = API_ROOT + pathname.replace('ID', '{id}');
    const route = [...discoveryRoutes, ...modelRoutes].find((one) => one.method === method && one.path === path);
    const reply = await serve(services, route, {
      method,
      path,
      headers: { 'x-api-key': secret },
      params: { id: String(id) },
      query: Object.fromEntries(searchParams),
      body: Buffer.from(JSON.stringify(body ?? {})),
      traceId: 'test',
    });
    return { ...reply, body: reply.body && JSON.parse(reply.body) };
  }

  /** Runs the worker until its queue is empty, skipping over delays. */
  async function drain(timeLeft = 5 * MINUTE) {
    const { messages } = services.queues;
    for (;;) {
      const at = messages.findIndex(({ queue }) => queue === 'classification');
      if (at === -1) return;
      const [{ message, dueAt }] = messages.splice(at, 1);
      services.clock.advance(Math.max(0, dueAt - services.clock.now()));
      await handleJob(services, message, services.clock.now() + timeLeft);
    }
  }

  const bodyOf = async (...request) => (await call(...request)).body;
  const discover = () => bodyOf('POST', 'C/discover');
  const entries = () => bodyOf('GET', 'C/metadata?limit=1000');
  return {
    services,
    connection,
    source,
    tables,
    call,
    drain,
    discover,
    entries,
    entry: async (column) => (await entries()).find((entry) => entry.column === column),
    jobs: () => bodyOf('GET', 'C/classification-jobs'),
    search: (query, more) => bodyOf('POST', '/search-metadata', { query, ...more }),
    useModel: (model, more) =>
      call('PUT', '/settings/smart-cc', {
        llm_provider: 'custom',
        custom_api_url: model.url,
        custom_api_key: MODEL_KEY,
        embedding_model: 'embedder',
        ...more,
      }),
    async classify(...watched) {
      await call('PUT', 'C/watched-tables', { tables: watched });
      const found = await discover();
      await drain();
      return found;
    },
    async tickAfter(milliseconds) {
      services.clock.advance(milliseconds);
      await reviveDiscovery(services);
      await drain();
    },
  };
}
