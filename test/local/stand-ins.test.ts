import { request } from 'node:http';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { CreateQueueCommand, ReceiveMessageCommand, SendMessageBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openStandIns } from '../../local/aws/stand-ins.ts';
import { pollQueue } from '../../local/lambda/queue-poller.ts';
import { arn } from '../../local/template.ts';
import { eventually } from '../support/eventually.ts';
import { startStandIns } from '../support/stand-ins.ts';

let standIns;
let configuration;
beforeAll(async () => {
  standIns = await startStandIns();
  configuration = standIns.aws.configurationFor('test');
});
afterAll(() => standIns.stop());

describe('the endpoint', () => {
  const object = { Bucket: 'bucket', Key: 'a' };

  function listTables({ headers = {}, ...overrides } = {}) {
    const client = new DynamoDBClient({ ...configuration, ...overrides });
    const addHeaders = (next) => (call) => {
      Object.assign(call.request.headers, headers);
      return next(call);
    };
    client.middlewareStack.add(addHeaders, { step: 'build', priority: 'low' });
    return client.send(new ListTablesCommand());
  }

  test('answers a signed call', async () => {
    await expect(listTables()).resolves.toHaveProperty('TableNames');
  });

  test.each([
    ['another key', { credentials: { accessKeyId: 'test', secretAccessKey: 'guessed' } }],
    ["a web page's Origin", { headers: { origin: 'https://page.example' } }],
    ["a web page's Host", { headers: { host: 'page.example' } }],
  ])('refuses a call with %s', async (_case, options) => {
    await expect(listTables(options)).rejects.toMatchObject({ name: 'AccessDeniedException' });
  });

  test.each(['GET', 'POST', 'OPTIONS'])('refuses an unsigned %s, and allows no origin', async (method) => {
    const reply = await new Promise((resolve) => request(`${standIns.aws.url}/bucket/a`, { method }, resolve).end());
    expect([reply.resume().statusCode, reply.headers['access-control-allow-origin']]).toEqual([403, undefined]);
  });

  test('lets a presigned URL open one object, until it expires', async () => {
    const s3 = new S3Client(configuration);
    await s3.send(new PutObjectCommand({ ...object, Body: 'text' }));
    const sign = (signingDate) => getSignedUrl(s3, new GetObjectCommand(object), { expiresIn: 120, signingDate });
    const url = await sign(new Date());
    expect(await (await fetch(url)).text()).toBe('text');
    expect((await fetch(url.replace('/a?', '/b?'))).status).toBe(403);
    expect((await fetch(url, { method: 'DELETE' })).status).toBe(403);
    expect((await fetch(await sign(new Date(Date.now() - 121_000)))).status).toBe(403);
  });
});

test('a second copy is kept out of a data folder in use', async () => {
  await expect(openStandIns(standIns.dataDir)).rejects.toThrow(/Another copy.*PIPWELL_DATA_DIR/);
});

test('of a batch, only the failed message comes back, and it ends in the dead-letter queue', async () => {
  const sqs = new SQSClient(configuration);
  const deadLetters = await sqs.send(new CreateQueueCommand({ QueueName: 'dead' }));
  const RedrivePolicy = JSON.stringify({ deadLetterTargetArn: arn('sqs', 'dead'), maxReceiveCount: 1 });
  const { QueueUrl } = await sqs.send(
    new CreateQueueCommand({ QueueName: 'work', Attributes: { VisibilityTimeout: '1', RedrivePolicy } }),
  );
  const Entries = ['good', 'bad'].map((Id) => ({ Id, MessageBody: Id }));
  await sqs.send(new SendMessageBatchCommand({ QueueUrl, Entries }));

  const invoke = async ({ Records }) => ({
    batchItemFailures: Records.filter(({ body }) => body === 'bad').map((bad) => ({ itemIdentifier: bad.messageId })),
  });
  const mapping = {
    EventSourceArn: arn('sqs', 'work'),
    BatchSize: 10,
    FunctionResponseTypes: ['ReportBatchItemFailures'],
  };
  const polling = new AbortController();
  onTestFinished(() => polling.abort());
  pollQueue(sqs, mapping, { invoke }, polling.signal);

  const receive = new ReceiveMessageCommand({ QueueUrl: deadLetters.QueueUrl, MaxNumberOfMessages: 10 });
  await eventually(async () => expect((await sqs.send(receive)).Messages).toMatchObject([{ Body: 'bad' }]));
});
