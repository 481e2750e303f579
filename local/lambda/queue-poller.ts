import { setTimeout as sleep } from 'node:timers/promises';
import {
  DeleteMessageCommand,
  GetQueueUrlCommand,
  type Message,
  ReceiveMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import type { SQSBatchResponse } from 'aws-lambda';
import { REGION } from '../template.ts';
import type { LocalFunction } from './local-function.ts';

export interface EventSourceMapping {
  EventSourceArn: string;
  FunctionName: string;
  BatchSize: number;
  FunctionResponseTypes?: string[];
  ScalingConfig?: { MaximumConcurrency: number };
}

const PAUSE_AFTER_ERROR_MS = 200;

/** Lambda's event source mapping. A message that fails stays in the queue, to come back or be dead-lettered. */
export async function pollQueue(
  sqs: SQSClient,
  mapping: EventSourceMapping,
  worker: Pick<LocalFunction, 'invoke'>,
  abortSignal: AbortSignal,
): Promise<void> {
  const QueueName = mapping.EventSourceArn.split(':').at(-1);
  const { QueueUrl } = await sqs.send(new GetQueueUrlCommand({ QueueName }));
  const maxBatches = mapping.ScalingConfig?.MaximumConcurrency ?? Number.POSITIVE_INFINITY;
  const batches = new Set<Promise<unknown>>();

  async function deliver(messages: Message[]): Promise<void> {
    const Records = messages.map((message) => toRecord(message, mapping.EventSourceArn));
    const result = await worker.invoke<SQSBatchResponse | null>({ Records });
    const isPartial = mapping.FunctionResponseTypes?.includes('ReportBatchItemFailures');
    const failed = isPartial ? (result?.batchItemFailures ?? []).map((failure) => failure.itemIdentifier) : [];
    for (const { MessageId = '', ReceiptHandle } of messages) {
      if (!failed.includes(MessageId)) await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    }
  }

  const receive = new ReceiveMessageCommand({
    QueueUrl,
    MaxNumberOfMessages: mapping.BatchSize,
    MessageSystemAttributeNames: ['All'],
    WaitTimeSeconds: 20,
  });
  while (!abortSignal.aborted) {
    const reply = await sqs.send(receive, { abortSignal }).catch(() => sleep(PAUSE_AFTER_ERROR_MS));
    if (!reply?.Messages?.length) continue;
    // The function has reported its own failure.
    const batch: Promise<unknown> = deliver(reply.Messages)
      .catch(() => undefined)
      .finally(() => batches.delete(batch));
    batches.add(batch);
    if (batches.size >= maxBatches) await Promise.race(batches);
  }
}

function toRecord(message: Message, eventSourceARN: string): object {
  return {
    messageId: message.MessageId,
    receiptHandle: message.ReceiptHandle,
    body: message.Body,
    md5OfBody: message.MD5OfBody,
    attributes: message.Attributes,
    messageAttributes: {},
    eventSource: 'aws:sqs',
    eventSourceARN,
    awsRegion: REGION,
  };
}
