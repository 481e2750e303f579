// Opens data as format 1 stored it. If this fails, an upgrade would lose users' data: change the code, not the fixture.
import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { queueHandler } from '../../functions/queue-handler.ts';
import { readConnection } from '../../shared/connections/store.ts';
import { oktaConnector } from '../../shared/connectors/okta/connector.ts';
import { hashOf } from '../../shared/ledger/layer.ts';
import { eventMessage } from '../../shared/messages.ts';
import { dynamoTable } from '../../shared/platform/dynamo-table.ts';
import { FORMAT_VERSION } from '../../shared/platform/ports.ts';
import { s3Blobs } from '../../shared/platform/s3-blobs.ts';
import { secretsManager } from '../../shared/platform/secrets-manager.ts';
import { loadDefinition } from '../../shared/sources/definition.ts';
import { doEventWork } from '../../shared/work/event-work.ts';
import { memoryApi } from '../support/memory-api.ts';
import { memoryServices } from '../support/memory-services.ts';

const fixtureUrl = (format: number) => new URL(`fixtures/format-${format}.json`, import.meta.url);
const fixture = JSON.parse(readFileSync(fixtureUrl(1), 'utf8'));

afterEach(() => vi.restoreAllMocks());

async function open() {
  const services = memoryServices({ now: fixture.now });
  for (const table of ['table', 'auditTable']) {
    for (const { key, value, expiresAt } of fixture[table]) await services[table].put(key, value, { expiresAt });
  }
  for (const { key, base64, headers } of fixture.objects)
    await services.blobs.put(key, Buffer.from(base64, 'base64'), headers);
  for (const [name, versions] of fixture.secrets) services.secrets.stored.set(name, versions);
  const source = { describe: async () => ({ tables: [] }), readRecord: async () => undefined };
  const opened = vi.spyOn(oktaConnector, 'open').mockReturnValue(source);
  const api = memoryApi(services);
  const get = async (path: string) => (await api.call('GET', `/connections/1${path}`)).body;
  return {
    services,
    api,
    opened,
    get,
    userIds: async (query = '') => Object.keys((await get(`/data-snapshot${query}`)).data.users).sort(),
  };
}

function deliver(services, format: number, message) {
  const handler = queueHandler(services, eventMessage, (parsed) => doEventWork(services, parsed));
  const event = { Records: [{ messageId: 'm', body: JSON.stringify({ format, ...message }) }] };
  return handler(event, { getRemainingTimeInMillis: () => 60_000 });
}

it('has a fixture of every format', () => {
  for (let format = 1; format <= FORMAT_VERSION; format++) expect(existsSync(fixtureUrl(format))).toBe(true);
});

describe('data of format 1', () => {
  it('gives its records from a base, a layer and an inline tail', async () => {
    const levels = fixture.table
      .filter(({ key }) => key.partition === 'revision#1')
      .map(({ value }) => value.levels.users[0]);
    expect(levels.map(Array.isArray)).toEqual([true, false, true]);
    const { get, userIds } = await open();
    expect(await userIds()).toEqual(['ana', 'cy', 't1', 't2', 't3', '山田/7']);
    expect((await get('/data-snapshot')).data).toMatchObject({
      users: { ana: { groups: ['Staff'], attributes: { manager: 'cy', badge: 7 } } },
      groups: { staff: { name: 'Staff', members: ['ana', 'cy'] } },
      metadata: { revision: 3, user_count: 6, last_synced: '2026-03-02T09:00:00.000Z' },
    });
    expect((await get('/records/users/t2')).attributes.title).toMatch(/^Temp Temp/);
  });

  it('gives its records from a base with an overlay', async () => {
    const { services, userIds } = await open();
    const [{ key, value }] = await services.table.query('base#1');
    await services.blobs.put('ledger/1/overlay/0.jsonl.gz', gzipSync('["ana"]'));
    const overlay = { prefix: 'ledger/1/overlay', bounds: [247825494], lineCount: 1, size: 7 };
    await services.table.put(key, { ...value, layers: { ...value.layers, users: [value.layers.users, overlay] } });
    expect(await userIds()).toEqual(['cy', 't1', 't2', 't3', '山田/7']);
  });

  it('finds a record in the shard where it was put', () => {
    expect(['ana', '山田/7', ''].map(hashOf)).toEqual([247825494, 679388994, 393029952]);
  });

  it('gives its past, its settings and its audit log', async () => {
    const { api, get, userIds } = await open();
    expect(await userIds('?at=2026-03-02T09:30:00Z')).toContain('bo');
    expect(await get('/records/users/bo/history')).toMatchObject([
      { revision: 3, cause: { type: 'event' } },
      { revision: 1 },
    ]);
    expect(await get('')).toMatchObject({
      policy_path: 'policy_data.okta.identity',
      configuration: { guard: { min_removed: 2 } },
    });
    expect(JSON.stringify((await get('/mappings')).mappings)).toContain('"type":"integer"');
    expect((await api.call('GET', '/audit-log?action=sync.commit')).body).toHaveLength(2);
  });

  it('lets its held run be approved', async () => {
    const { services, api, get, userIds } = await open();
    const [held, ...others] = await get('/sync-runs');
    expect([held, others]).toMatchObject([
      { status: 'held', hold: { findings: [{ lost: 3 }] } },
      [{ changed: 3 }, { added: 8 }],
    ]);
    // A release that changes the default mapping refuses the approval, and that is no change of format.
    const [{ key, value }] = await services.table.query('progress#1');
    const { fingerprint } = await loadDefinition(services, await readConnection(services, 1));
    await services.table.put(key, { ...value, start: { ...value.start, fingerprint } });
    expect((await api.call('POST', `/connections/1/sync-runs/${held.run_id}/approve`)).body.status).toBe('success');
    expect(await userIds()).toEqual(['ana', 'cy', '山田/7']);
    expect((await get('/records/groups/staff')).members).toEqual(['ana', 'cy']);
  });

  it('has its queued event worked off, with the stored secrets', async () => {
    const { services, api, opened, get, userIds } = await open();
    expect(await get('/webhook-events')).toMatchObject([{ status: 'queued' }, { status: 'processed', revision: 3 }]);
    for (const { message } of fixture.messages)
      expect(await deliver(services, 1, message)).toEqual({ batchItemFailures: [] });
    expect(await userIds()).not.toContain('山田/7');
    expect(opened.mock.calls[0][0].credentials).toEqual({ api_token: 'made-up-api-token' });
    const reply = await api.call(
      'POST',
      '/webhooks/okta/1',
      { data: { events: [] } },
      { key: 'made-up-webhook-secret' },
    );
    expect(reply.status).toBe(200);
  });
});

describe('the envelope in AWS', () => {
  const answering = (reply) => ({ send: async () => reply });
  const readers = {
    async item(format) {
      const Item = {
        pk: { S: 'sync#all' },
        sk: { S: '1' },
        format: { N: `${format}` },
        version: { S: 'v' },
        body: { S: '{"a":1}' },
      };
      return (await dynamoTable(answering({ Item }), () => 'table').get({ partition: 'sync#all', sort: '1' })).value;
    },
    async object(format) {
      const reply = {
        Metadata: { format: `${format}` },
        Body: { transformToByteArray: async () => Buffer.from('{"a":1}') },
      };
      return JSON.parse(await s3Blobs(answering(reply), 'bucket').get('ledger/1/a'));
    },
    secret: (format) =>
      secretsManager(answering({ SecretString: `{"format":${format},"value":{"a":1}}` })).read({
        name: 'n',
        version: 'v',
      }),
  };

  it.each(Object.keys(readers))('of each %s is read in format 1, and refused in a later one', async (kind) => {
    expect(await readers[kind](1)).toEqual({ a: 1 });
    await expect(readers[kind](FORMAT_VERSION + 1)).rejects.toThrow(/Deploy a newer one/);
  });

  it('of a message in a later format sends it back to the queue', async () => {
    const { services } = await open();
    expect((await deliver(services, FORMAT_VERSION + 1, fixture.messages[0].message)).batchItemFailures).toHaveLength(
      1,
    );
  });
});
