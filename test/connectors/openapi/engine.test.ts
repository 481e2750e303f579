import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../../local/doubles/server.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';

const configuration = { spec: readFileSync(new URL('fixtures/shop.yaml', import.meta.url), 'utf8') };

test('a connection test needs no credentials, and lists fields as Model.property', async () => {
  const source = { connection_type: 'api', provider: 'openapi', configuration };
  const { body } = await memoryApi().call('POST', '/connections/test', source);
  expect(body.details.fields.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['Entity.id', 'Order.placed', 'Order.address.city']),
  );
});

test('endpoints and schemas are published, mapped, looked up and discovered', async () => {
  const api = memoryApi();
  const { id, sync } = await follow(api, 'openapi', configuration);
  await api.call('PUT', `/connections/${id}/mappings`, { mappings: { 'api.role': 'x-required-role' } });
  const { endpoints, schemas } = await sync();
  const key = 'DELETE /orders/{id}';
  expect(endpoints[key]).toMatchObject({ role: 'clerk', security: [{ oauth: ['orders:write'], key: [] }] });
  expect(Object.keys(schemas).sort()).toEqual(['Entity', 'Order']);
  const query = new URLSearchParams({ collection: 'endpoints', id: key, fresh: 'true' });
  expect((await api.call('GET', `/connections/${id}/record?${query}`)).body).toEqual(endpoints[key]);
  expect((await api.call('POST', `/connections/${id}/discover`)).body).toMatchObject({ tables: 2, fields: 7 });
});

test('a rate limit follows its $ref, and the query of spec_url is never published', async () => {
  const limit = { $ref: '#/x-limits/low' };
  const paths = { '/a': { get: { 'x-rate-limit': limit }, put: { 'x-rate-limit': { burst: limit } } } };
  const server = await startDoubleServer(() => ({
    json: { openapi: '3.0.3', paths, 'x-limits': { low: { max: 5 } } },
  }));
  onTestFinished(server.close);
  const connection = await follow(memoryApi(), 'openapi', { spec_url: `${server.url}/spec?signature=hush` });
  const { endpoints } = await connection.sync();
  expect(endpoints['GET /a'].rate_limit).toEqual({ max: 5 });
  expect(JSON.stringify(endpoints)).not.toContain('hush');
  expect(server.requests.map(({ url }) => url.search)).toEqual(['?signature=hush']);
});
