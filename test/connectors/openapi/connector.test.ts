import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../../local/doubles/server.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { openapiConnector } from '../../../shared/connectors/openapi/connector.ts';
import { collect, openSource } from '../../support/source.ts';
import { testDataDir } from '../../support/test-data.ts';

const SHOP = readFileSync(new URL('fixtures/shop.yaml', import.meta.url), 'utf8');

const open = (configuration, credentials = {}) => openSource(openapiConnector, { configuration, credentials });
const specOf = (paths, schemas = {}) => JSON.stringify({ openapi: '3.0.3', paths, components: { schemas } });

async function read(configuration, credentials) {
  const listing = await collect(open(configuration, credentials).readAll());
  return { ...listing, data: Object.fromEntries(listing.records.map(({ id, data }) => [id, data])) };
}

async function serve(files) {
  const server = await startDoubleServer(({ path }) => (files[path] ? { body: files[path] } : { status: 404 }));
  onTestFinished(server.close);
  return server;
}

describe('conformance', () => {
  const cases = conformanceCases({
    connector: openapiConnector,
    paged: false,
    async start(content) {
      const names = { paged: ['User'], empty: [], 'odd-ids': ODD_IDS }[content];
      const body = specOf(
        Object.fromEntries(names.map((name) => [`/${name}`, { get: {} }])),
        Object.fromEntries(names.map((name) => [name, { properties: { id: { type: 'string' } } }])),
      );
      const server = await startDoubleServer(() => ({ body }));
      return {
        configuration: { spec_url: `${server.url}/openapi.json` },
        credentials: { api_key: 'spec-reader-key' },
        ids: { endpoints: names.map((name) => `GET /${name}`), schemas: names },
        close: server.close,
      };
    },
  });
  for (const { name, run } of cases) test(name, run);
});

describe('endpoints', () => {
  test('inherit security, parameters and rate limits', async () => {
    expect((await read({ spec: SHOP })).data['GET /orders/{id}']).toMatchObject({
      path: '/orders/{id}',
      method: 'GET',
      operation_id: 'getOrder',
      base_path: '/v2',
      security: [{ oauth: ['orders:read'] }],
      anonymous: false,
      deprecated: false,
      rate_limit: 100,
      parameters: [
        { name: 'id', in: 'path', required: true, type: 'string' },
        { name: 'trace', in: 'header', required: false, type: 'boolean' },
      ],
    });
  });

  test('override what they inherit', async () => {
    expect((await read({ spec: SHOP })).data['DELETE /orders/{id}']).toMatchObject({
      security: [{ oauth: ['orders:write'], key: [] }],
      deprecated: true,
      rate_limit: 5,
      parameters: [{ name: 'id', type: 'integer' }],
      'x-required-role': 'clerk',
    });
  });

  test('are anonymous only where the spec says so', async () => {
    const { data } = await read({
      spec: specOf({ '/a': { get: { security: [] }, put: { security: [{}, { key: [] }] }, post: {} } }),
    });
    expect(Object.values(data).map(({ anonymous }) => anonymous)).toEqual([true, true, false]);
    expect(data['POST /a']).not.toHaveProperty('security');
  });

  test('are skipped, never opened up, when their security cannot be read', async () => {
    const spec = specOf({ '/a': { get: { security: null }, put: { security: [{ key: 'all' }] }, post: {} } });
    const { ids, skipped } = await read({ spec });
    expect(ids.endpoints).toEqual(['POST /a']);
    expect(skipped.map(({ id }) => id)).toEqual(['GET /a', 'PUT /a']);
    await expect(open({ spec }).readRecord({ collection: 'endpoints', id: 'GET /a' })).rejects.toThrow(/security/);
  });

  test('come from Swagger 2.0 too', async () => {
    const spec = `swagger: 2.0
basePath: /api/
paths: {/u: {get: {parameters: [{name: n, in: query, type: integer}]}}}
definitions: {User: {type: object}}`;
    expect((await read({ spec })).data).toMatchObject({
      'GET /u': { base_path: '/api', parameters: [{ name: 'n', type: 'integer' }] },
      User: { type: 'object' },
    });
  });
});

test('models fold in allOf and oneOf, and may be circular', async () => {
  const { tables } = await open({ spec: SHOP }).describe();
  expect(tables.find(({ name }) => name === 'Order').fields).toMatchObject([
    { name: 'id', type: 'string', required: true, description: 'Numéro' },
    { name: 'placed', type: 'datetime', nullable: true },
    { name: 'parts', type: 'array', nativeType: 'Order[]' },
    { name: 'address', type: 'object' },
    { name: 'address.city', type: 'string', example: 'Zürich' },
    { name: 'iban', required: false },
  ]);
});

describe('references', () => {
  test('lead across files, and the key goes only to the origin of the spec', async () => {
    const other = await serve({ '/id.yaml': 'type: integer' });
    const own = await serve({
      '/api/spec.json': specOf({ '/u': { $ref: 'paths/u.yaml' } }, { User: { $ref: 'models.yaml#/User' } }),
      '/api/paths/u.yaml': 'get: {parameters: [$ref: "../models.yaml#/Limit"]}',
      '/api/models.yaml': `Limit: {name: limit, in: query}
Id: {$ref: "${other.url}/id.yaml"}
User: {properties: {example: {$ref: "#/Id"}}}`,
    });
    const { data } = await read({ spec_url: `${own.url}/api/spec.json?v=1` }, { api_key: 'k1' });
    expect(data['GET /u'].parameters).toMatchObject([{ name: 'limit' }]);
    expect(data.User.properties.example.type).toBe('integer');
    expect(own.requests.map(({ headers }) => headers.authorization)).toEqual(Array(3).fill('Bearer k1'));
    expect(JSON.stringify(other.requests.map(({ headers }) => headers))).not.toContain('k1');
  });

  const ownFile = new URL('fixtures/shop.yaml', import.meta.url);
  test.each([ownFile.href, ownFile.pathname, './shop.yaml'])('never read a local file (%#)', async ($ref) => {
    await expect(read({ spec: specOf({}, { Leak: { $ref } }) })).rejects.toThrow(/local file/);
  });

  test('are not fetched from examples', async () => {
    const server = await serve({});
    const { ids } = await read({ spec: specOf({}, { Member: { example: { $ref: `${server.url}/Users/1` } } }) });
    expect([ids.schemas, server.count()]).toEqual([['Member'], 0]);
  });

  test('to a missing file fail the read, without showing the query', async () => {
    const server = await serve({});
    const error = await read({ spec: specOf({}, { A: { $ref: `${server.url}/a?sig=hush` } }) }).catch((e) => e);
    expect(error).toMatchObject({ status: 404, message: expect.not.stringContaining('hush') });
  });

  test('that lead nowhere give a warning in a model and an error in a path', async () => {
    const to = (name) => ({ $ref: `#/components/schemas/${name}` });
    const { warnings } = await read({ spec: specOf({}, { A: to('Gone'), B: to('B'), C: to('D'), D: to('C') }) });
    expect(warnings).toHaveLength(4);
    await expect(read({ spec: specOf({ '/a': to('Gone') }) })).rejects.toThrow(/path \/a/);
  });
});

describe('files', () => {
  test.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${SHOP}`)],
    ['UTF-16', Buffer.from(`\uFEFF${SHOP}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(SHOP, 'utf16le').swap16()],
    ['Windows line ends', Buffer.from(SHOP.replaceAll('\n', '\r\n'))],
    ['a Markdown fence around them', Buffer.from(['```yaml', SHOP, '```'].join('\n'))],
    ['a rate limit in quotes', Buffer.from(SHOP.replace('limit: 100', 'limit: "100"'))],
  ])('read the same with %s', async (_, file) => {
    const server = await serve({ '/spec': file });
    expect((await read({ spec_url: `${server.url}/spec` })).data).toEqual((await read({ spec: SHOP })).data);
  });

  test('may have a quoted text that runs on without indentation', async () => {
    const spec = "openapi: 3.0.0\npaths:\n  /a:\n    get:\n      summary: 'One\n      two'\n      operationId: a";
    expect((await read({ spec })).data['GET /a']).toMatchObject({ summary: 'One two', operation_id: 'a' });
  });

  test('in a legacy code page are refused, with the line', async () => {
    const server = await serve({ '/spec': Buffer.from('openapi: 3.0.0\ninfo: {title: Café}', 'latin1') });
    await expect(read({ spec_url: `${server.url}/spec` })).rejects.toThrow(/line 2. Save it as UTF-8/);
  });

  test('may be pasted at 2 MB', async () => {
    const paths = Array.from({ length: 2000 }, (_, n) => [`/p${n}`, { get: { description: 'x'.repeat(1050) } }]);
    expect((await read({ spec: `\uFEFF${specOf(Object.fromEntries(paths))}` })).records).toHaveLength(2000);
  });

  const levels = Array.from({ length: 12 }, (_, n) => `l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(9)}]`);
  test.each([
    ['<!DOCTYPE html><title>Swagger UI</title>', /HTML/],
    ['just words', /not a JSON or YAML object/],
    ['name: other', /not an OpenAPI spec/],
    ['openapi: 4.0.0\npaths: {}', /version is 4.0.0/],
    ['openapi: 3.0.0', /no "paths"/],
    ['openapi: 3.0.0\npaths: {}\npaths: {}', /duplicated.* line 3/],
    ['{"openapi": "3.0.0", "paths": {"/a": {', /neither valid JSON/],
    [`l0: &l0 x\n${levels.join('\n')}`, /aliases/],
    ['a: &a [*a]', /alias/],
  ])('are refused with the cause (%#)', async (spec, cause) => {
    await expect(read({ spec })).rejects.toMatchObject({ kind: 'malformed', message: expect.stringMatching(cause) });
  });

  test('come by URL or pasted, not both', () => {
    expect(openapiConnector.configuration.safeParse({}).success).toBe(false);
    expect(openapiConnector.configuration.safeParse({ spec: SHOP, spec_url: 'a.example' }).success).toBe(false);
  });
});

test.skipIf(!testDataDir).each([
  ['harbor.swagger2.yaml', 135, 152],
  ['box.openapi30.json', 186, 305],
  ['xero-accounting.openapi30.yaml', 138, 140],
  ['adyen-legal-entity.openapi31.yaml', 27, 92],
  ['discord.openapi31.json', 150, 539],
  ['schema-circular.openapi30.yaml', 3, 11],
])('the public spec %s has %i paths and %i schemas (needs PIPWELL_TEST_DATA)', async (file, paths, schemas) => {
  const { records, ids, skipped, warnings } = await read({
    spec: readFileSync(join(testDataDir, 'openapi', file), 'utf8'),
  });
  const endpoints = records.filter(({ collection }) => collection === 'endpoints');
  expect([new Set(endpoints.map(({ data }) => data.path)).size, ids.schemas.length]).toEqual([paths, schemas]);
  expect([...skipped, ...warnings]).toEqual([]);
});
