import { describe, test } from 'vitest';
import { startRestDouble } from '../../../local/doubles/rest/api.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { restConnector } from '../../../shared/connectors/rest/connector.ts';

const USERS = { paged: ['u1', 'u2', 'u3', 'u4', 'u5'], empty: [], 'odd-ids': [...ODD_IDS, '..'] };

describe.each([
  ['offset', { paging: 'offset', item_path: '/users/{id}' }],
  ['page', { paging: { style: 'page', total_path: 'meta.total' } }],
  ['cursor', { paging: 'cursor', changed_since_parameter: 'since' }],
  ['Link', { paging: 'link' }],
])('rest with %s paging', (style, settings) => {
  const cases = conformanceCases({
    connector: restConnector,
    async start(content) {
      const api = await startRestDouble();
      const users = USERS[content].filter((id) => id !== '..' || style === 'offset');
      for (const id of users) api.put('users', { id, email: 'ana@corp.example' });
      api.put('projects', { id: 7, name: 'Ledger' });
      const collections = {
        users: { path: '/users', record_path: 'data', ...settings },
        projects: { path: '/projects', record_path: 'data' },
      };
      return {
        configuration: { endpoint: `${api.url}/v1/`, collections },
        credentials: { api_key: `${api.apiKey}\n` },
        ids: { users, projects: ['7'] },
        close: api.close,
      };
    },
  });
  for (const { name, run } of cases) test(name, run);
});
