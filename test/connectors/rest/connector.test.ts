import { describe, expect, onTestFinished, test } from 'vitest';
import { startRestDouble } from '../../../local/doubles/rest/api.ts';
import { startDoubleServer } from '../../../local/doubles/server.ts';
import { restConnector } from '../../../shared/connectors/rest/connector.ts';
import { collect, openSource } from '../../support/source.ts';

async function serving(handler, collection = {}, configuration = () => ({}), credentials = {}) {
  const server = await startDoubleServer(handler);
  onTestFinished(server.close);
  const collections = [{ name: 'users', path: 'users', ...collection }];
  const source = openSource(restConnector, {
    configuration: { endpoint: server.url, collections, ...configuration(server.url) },
    credentials,
  });
  return { server, source, read: () => collect(source.readAll()) };
}

async function directory(count, collection, options = {}) {
  const api = await startRestDouble(options);
  onTestFinished(api.close);
  for (let id = 1; id <= count; id += 1) api.put('users', { id });
  const users = { path: '/users', record_path: 'data', ...collection };
  const source = openSource(restConnector, {
    configuration: { endpoint: `${api.url}/v1`, collections: { users } },
    credentials: { api_key: api.apiKey },
    now: options.now,
  });
  return { api, source };
}

describe('credentials', () => {
  test.each([
    [{}, { api_key: 'k1' }, { authorization: 'Bearer k1' }],
    [{ api_key_header: 'X-API-Key' }, { api_key: 'k1' }, { 'x-api-key': 'k1' }],
    [{ api_key_prefix: 'Token' }, { api_key: 'k1' }, { authorization: 'Token k1' }],
    [{}, { username: 'ana', password: ' p \n' }, { authorization: `Basic ${btoa('ana: p ')}` }],
    [{ headers: { 'X-Version': '2' } }, {}, { 'x-version': '2' }],
  ])('%j with %j sends %j', async (configuration, credentials, headers) => {
    const { server, source } = await serving(
      () => ({ json: [] }),
      {},
      () => configuration,
      credentials,
    );
    await source.ping();
    expect(server.requests[0].headers).toMatchObject(headers);
  });

  test('gets a token by client credentials', async () => {
    const { server, source } = await serving(
      ({ path }) => ({ json: path === '/token' ? { access_token: 't1', token_type: 'Bearer', expires_in: 600 } : [] }),
      {},
      (url) => ({ token_url: `${url}/token`, token_parameters: { audience: 'hr' } }),
      { oauth_token: { client_id: 'app', client_secret: 'shh', scopes: 'read' } },
    );
    await source.ping();
    const form = Object.fromEntries(new URLSearchParams(server.requests[0].body));
    expect(form).toMatchObject({ grant_type: 'client_credentials', audience: 'hr', scope: 'read' });
    expect(server.requests[1].headers.authorization).toBe('Bearer t1');
  });

  test('says that OAuth needs a token_url, and calls nothing', async () => {
    const { server, source } = await serving(() => ({}), {}, undefined, { oauth_token: { client_id: 'app' } });
    await expect(source.ping()).rejects.toThrow(/token_url/);
    expect(server.count()).toBe(0);
  });
});

test.each([
  [{ collections: [] }, 'collections'],
  [{ collections: { metadata: { path: '/m' } } }, 'collections.0.name'],
  [{ collections: { users: { path: 'https://other.example/users' } } }, 'collections.0.path'],
  [{ collections: { users: { path: '/../admin' } } }, 'collections.0.path'],
  [{ collections: { users: { path: '/u', item_path: '/u/me' } } }, 'collections.0.item_path'],
  [{ collections: { users: { path: '/u', paging: 'scroll' } } }, 'collections.0.paging.style'],
  [{ headers: { Authorization: 'Bearer x' } }, 'headers'],
  [{ batch_size: 0 }, 'batch_size'],
])('refuses the configuration %j at %s', (given, path) => {
  const base = { endpoint: 'api.corp.example', collections: { users: { path: '/u' } } };
  expect(restConnector.configuration.safeParse({ ...base, ...given }).error.issues[0].path.join('.')).toBe(path);
});

describe('paging', () => {
  test('follows a next URL in the body', async () => {
    const { source } = await directory(7, { paging: { style: 'link', next_path: 'links.next' } });
    expect((await collect(source.readAll())).records).toHaveLength(7);
  });

  test('ends with an error when cursors go round', async () => {
    const { read } = await serving(
      ({ query }) => ({ json: { data: [], next_cursor: query.get('cursor') === 'a' ? 'b' : 'a' } }),
      { record_path: 'data', paging: 'cursor' },
    );
    await expect(read()).rejects.toThrow(/cursor that it gave before/);
  });

  test.each(['offset', 'page'])('notices a server that ignores the %s', async (paging) => {
    const { read } = await serving(() => ({ json: [{ id: 1 }, { id: 2 }] }), { paging });
    await expect(read()).rejects.toThrow(/same page twice/);
  });

  test.each([
    [{ has_more: true }, 'link'],
    [{ meta: { next_cursor: 'c' } }, 'cursor'],
    [{ '@odata.nextLink': '/more' }, 'none'],
    [{ total: 5 }, { style: 'none', total_path: 'total' }],
  ])('does not take a first page with %j for the whole list', async (rest, paging) => {
    const { read } = await serving(() => ({ json: { data: [{ id: 1 }], ...rest } }), { record_path: 'data', paging });
    await expect(read()).rejects.toThrow(/more pages|1 of 5/);
  });

  test('does not take the credentials to a next link on another origin', async () => {
    const other = await startDoubleServer(() => ({ json: [] }));
    onTestFinished(other.close);
    const { read } = await serving(() => ({ json: [{ id: 1 }], headers: { link: `<${other.url}/u>; rel=next` } }));
    await expect(read()).rejects.toThrow(/credentials go only to/);
    expect(other.count()).toBe(0);
  });

  async function readWhileDeleting(deletions) {
    const { api, source } = await directory(25, { paging: 'offset' }, { largestPage: 10 });
    const pages = [];
    for await (const page of source.readAll()) {
      if (pages.push(page) === 1) for (let id = 1; id <= deletions; id += 1) api.remove('users', String(id));
    }
    return collect(pages);
  }

  test('loses nobody when a deletion moves records past an offset', async () => {
    expect((await readWhileDeleting(3)).records).toHaveLength(25);
  });

  test('fails when more records move than the overlap covers', async () => {
    await expect(readWhileDeleting(7)).rejects.toThrow(/changed its order/);
  });
});

describe('records', () => {
  test('points at the list when record_path misses it', async () => {
    const { read } = await serving(() => ({ json: { people: [] } }));
    await expect(read()).rejects.toThrow(/one at "people"/);
  });

  test('skips a record with no key, but fails when the key is wrong or not unique', async () => {
    const reading = async (json) => (await serving(() => ({ json }))).read();
    expect(await reading([{ id: 0 }, { name: 'x' }, null])).toMatchObject({ ids: { users: ['0'] }, skipped: [{}, {}] });
    await expect(reading([{ uid: 1 }])).rejects.toThrow(/has a "id"/);
    await expect(reading([{ id: 1 }, { id: '1' }])).rejects.toThrow(/unique key/);
  });

  test('keeps apart two ids too long for a number', async () => {
    const { read } = await serving(() => ({ body: '[{"id":9007199254740993},{"id":9007199254740992}]' }));
    expect((await read()).ids.users).toEqual(['9007199254740992', '9007199254740993']);
  });

  test('leaves out what looks secret, unless fields names it', async () => {
    const harmless = { id: 1, has_password: true, password_changed: '2026-01-02' };
    const reply = () => ({ json: [{ ...harmless, password_hash: 'x', apps: [{ name: 'a', accessToken: 'y' }] }] });
    const dataWith = async (settings) => (await (await serving(reply, settings)).read()).records[0].data;
    expect(await dataWith({})).toEqual({ ...harmless, apps: [{ name: 'a' }] });
    expect(await dataWith({ fields: ['password_hash'] })).toEqual({ password_hash: 'x' });
  });

  test('counts only listed values as active', async () => {
    const json = [
      { id: 1, state: 'on' },
      { id: 2, state: 'new' },
      { id: 3, active: false },
      { id: 4, state: ['on'] },
    ];
    const activeWith = async (settings) =>
      (await (await serving(() => ({ json }), settings)).read()).records.map(({ active }) => active);
    expect(await activeWith({ active_field: 'state', active_values: ['on'] })).toEqual([true, false, false, false]);
    expect(await activeWith({})).toEqual([true, true, false, true]);
  });

  test('does not take an alias for a record', async () => {
    const settings = { item_path: '/users/{id}', item_record_path: 'user' };
    const { source } = await serving(() => ({ json: { user: { id: 'admin' } } }), settings);
    expect(await source.readRecord({ collection: 'users', id: 'me' })).toBeUndefined();
    expect(await source.readRecord({ collection: 'users', id: 'admin' })).toMatchObject({ id: 'admin' });
  });

  test('infers fields from a sample', async () => {
    const { source } = await serving(() => ({ json: [{ id: 1, job: { title: 'Clerk' } }] }));
    expect((await source.describe()).tables[0].fields).toMatchObject([
      { name: 'id', type: 'integer', primaryKey: true },
      { name: 'job.title', type: 'string', example: 'Clerk' },
    ]);
  });
});

test('lists changes and tombstones since the watermark, with an overlap', async () => {
  let time = Date.parse('2026-03-02T08:00:00Z');
  const settings = { changed_since_parameter: 'since', deleted_field: 'deleted' };
  const { api, source } = await directory(4, settings, { now: () => time });
  time += 3_600_000;
  const { watermark } = await collect(source.readAll());
  api.put('users', { id: 2, title: 'Lead' });
  api.remove('users', '3');
  const changes = await collect(source.readChanges(watermark));
  expect(changes).toMatchObject({ ids: { users: ['2'] }, deleted: [{ collection: 'users', id: '3' }] });
  expect(api.requests.at(-1).query.get('since')).toBe('2026-03-02T08:55:00Z');
});
