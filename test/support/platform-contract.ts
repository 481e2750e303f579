import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { describe, expect, test, vi } from 'vitest';
import { awsServices } from '../../shared/platform/aws-services.ts';
import { QUEUE_VARIABLES } from '../../shared/platform/names.ts';
import { ConflictError } from '../../shared/platform/ports.ts';
import { eventually } from './eventually.ts';
import { startStandIns } from './stand-ins.ts';

/** The real adapters, set up from the template as a function's are, against the stand-ins or an emulator. */
export async function adaptersOn(emulatorUrl) {
  const standIns = await startStandIns({ emulatorUrl });
  const [{ Environment }] = standIns.template.propertiesOf('AWS::Lambda::Function');
  const environment = { ...Environment.Variables, ...standIns.aws.environmentFor('admin') };
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  const sqs = new SQSClient(standIns.aws.configurationFor('test'));
  return {
    services: awsServices(),
    async receive(queue) {
      const QueueUrl = environment[QUEUE_VARIABLES[queue]];
      const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }));
      return Messages.map(({ Body }) => JSON.parse(Body));
    },
    emitted: () =>
      standIns.calls
        .filter(({ operation, status }) => operation === 'PutEvents' && status === 200)
        .map(({ input: { Entries } }) => ({ type: Entries[0].DetailType, detail: JSON.parse(Entries[0].Detail) })),
    async download(url) {
      const response = await fetch(url);
      return { type: response.headers.get('content-type'), text: await response.text() };
    },
    stop: standIns.stop,
  };
}

/** What the domain code relies on, whatever is behind `Services`. `subject()` gives the shape of `adaptersOn`. */
export function describePlatformContract(subject) {
  describe('the table', () => tableContract(subject));
  describe('blobs', () => blobContract(subject));
  describe('secrets', () => secretContract(subject));
  describe('queues and events', () => messageContract(subject));
}

function tableContract(subject) {
  const table = () => subject().services.table;
  const newKey = () => ({ partition: `run#${randomUUID()}`, sort: 'a' });

  test('gives back what was put, until it is deleted', async () => {
    const key = newKey();
    const value = { text: 'é\u0000😀', empty: '', none: null, list: [1.5, { deep: true }] };
    const version = await table().put(key, value);
    expect(await table().get(key)).toEqual({ key, value, version });
    expect(await subject().services.auditTable.get(key)).toBeUndefined();
    await table().delete(key);
    await table().delete(key);
    expect(await table().get(key)).toBeUndefined();
  });

  test('lets one of many creators win', async () => {
    const key = newKey();
    const outcomes = await Promise.allSettled([1, 2, 3, 4].map((n) => table().put(key, n, { ifVersion: null })));
    const losers = outcomes.filter(({ reason }) => reason instanceof ConflictError);
    expect(losers).toHaveLength(3);
    expect((await table().get(key)).version).toBe(outcomes.find(({ value }) => value).value);
  });

  test('writes only over the version that was named', async () => {
    const key = newKey();
    await expect(table().put(key, 0, { ifVersion: 'none' })).rejects.toThrow(ConflictError);
    const first = await table().put(key, 1);
    await table().put(key, 2, { ifVersion: first });
    await expect(table().put(key, 3, { ifVersion: first })).rejects.toThrow(ConflictError);
    expect((await table().get(key)).value).toBe(2);
  });

  test('treats an expired item as absent', async () => {
    const key = newKey();
    await table().put(key, 'old', { expiresAt: Date.now() - 600_000 });
    await table().put({ ...key, sort: 'b' }, 'live', { expiresAt: Date.now() + 600_000 });
    expect(await table().get(key)).toBeUndefined();
    expect(await table().query(key.partition, { limit: 1 })).toMatchObject([{ value: 'live' }]);
    await table().put(key, 'new', { ifVersion: null });
  });

  test('queries one partition in order, between exclusive bounds', async () => {
    const { partition } = newKey();
    for (const sort of ['b', 'é', 'a', 'c', 'B']) await table().put({ partition, sort }, sort);
    await table().put({ partition: `${partition}0`, sort: 'a' }, 'neighbour');
    const values = async (options) => (await table().query(partition, options)).map(({ value }) => value).join('');
    expect(await values()).toBe('Babcé');
    expect(await values({ after: 'a' })).toBe('bcé');
    expect(await values({ before: 'b', descending: true })).toBe('aB');
    expect(await values({ after: 'a', before: 'é', limit: 2 })).toBe('bc');
    expect(await values({ descending: true, limit: 2 })).toBe('éc');
    expect(await values({ after: 'c', before: 'a' })).toBe('');
  });

  test('reads past a page of 1 MB, and refuses an item over 400 KB', async () => {
    const { partition } = newKey();
    for (const sort of 'abcde') await table().put({ partition, sort }, 'x'.repeat(300_000));
    expect(await table().query(partition)).toHaveLength(5);
    await expect(table().put({ partition, sort: 'f' }, 'x'.repeat(420_000))).rejects.toThrow(/size/i);
  });
}

function blobContract(subject) {
  const blobs = () => subject().services.blobs;
  const newFolder = () => `ledger/${randomUUID()}/`;

  test.each(['plain', 'a b+c&d=é<1>%20'])('keeps the bytes of "%s" until it is deleted', async (name) => {
    const key = newFolder() + name;
    const body = gzipSync('line\n'.repeat(100));
    const etag = await blobs().put(key, body, { contentEncoding: 'gzip' });
    expect(etag).toMatch(/^"\w+"$/);
    expect(await blobs().get(key)).toEqual(body);
    expect(await blobs().list(key)).toMatchObject([{ key }]);
    await blobs().delete(key);
    await blobs().delete(key);
    expect([await blobs().get(key), await blobs().list(key)]).toEqual([undefined, []]);
  });

  test('never shows half of an object that is being replaced', async () => {
    const key = `${newFolder()}large`;
    const versions = [Buffer.alloc(3e6, 1), Buffer.alloc(3e6, 2)];
    await blobs().put(key, versions[0]);
    const [, ...reads] = await Promise.all([blobs().put(key, versions[1]), blobs().get(key), blobs().get(key)]);
    for (const read of reads) expect(versions.some((version) => version.equals(read))).toBe(true);
  });

  test('lists more than a page, and nothing outside the prefix', async () => {
    const folder = newFolder();
    const keys = Array.from({ length: 1002 }, (_, index) => `${folder}${index}`);
    await pMap([...keys, `${folder.slice(0, -1)}x`], (key) => blobs().put(key, Buffer.alloc(0)), { concurrency: 8 });
    const listed = await blobs().list(folder);
    expect(listed.map(({ key }) => key).sort()).toEqual(keys.sort());
    expect(Math.abs(listed[0].modifiedAt - Date.now())).toBeLessThan(600_000);
  });

  test('serves a signed URL with its headers', async () => {
    const key = `${newFolder()}a b.json`;
    await blobs().put(key, gzipSync('{"a":1}'), { contentType: 'application/json', contentEncoding: 'gzip' });
    const download = await subject().download(await blobs().signedUrl(key));
    expect(download).toEqual({ type: 'application/json', text: '{"a":1}' });
  });
}

function secretContract(subject) {
  const secrets = () => subject().services.secrets;

  test('reads the version that a reference pins', async () => {
    const first = await secrets().create('source', { token: 'one' });
    const second = await secrets().replace(first, { token: 'two' });
    expect(first.name).toMatch(/^[\w-]+\/source\/[\w-]+$/);
    expect([await secrets().read(first), await secrets().read(second)]).toEqual([{ token: 'one' }, { token: 'two' }]);
  });

  test('cannot read a deleted secret, and can delete it twice', async () => {
    const ref = await secrets().create('bridge', { token: 'one' });
    await secrets().delete(ref);
    await secrets().delete(ref);
    await secrets().delete({ ...ref, name: `${ref.name}-never-made` });
    await expect(secrets().read(ref)).rejects.toThrow();
  });

  test('reads the secrets of the stack', async () => {
    expect(await secrets().readStackSecret('adminKey')).toMatch(/^.{24,}$/);
    expect(await secrets().readStackSecret('signingKey')).not.toBe(await secrets().readStackSecret('adminKey'));
  });
}

function messageContract(subject) {
  test('delivers to the named queue, and holds back a delayed message', async () => {
    const { queues } = subject().services;
    await queues.send('sync', { text: 'é😀\uFFFF' });
    expect(await subject().receive('event')).toEqual([]);
    await queues.send('sync', { text: 'later' }, { delaySeconds: 5000.5 });
    expect(await subject().receive('sync')).toMatchObject([{ text: 'é😀\uFFFF' }]);
  });

  test('emits an event', async () => {
    await subject().services.events.emit('Run Held', { connection_id: 1 });
    await eventually(() => expect(subject().emitted()).toEqual([{ type: 'Run Held', detail: { connection_id: 1 } }]));
  });
}
