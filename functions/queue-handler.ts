import middy from '@middy/core';
import type { Context, SQSBatchResponse, SQSEvent } from 'aws-lambda';
import * as z from 'zod';
import { FORMAT_VERSION, type Services } from '../shared/platform/ports.ts';
import { withTraceId } from '../shared/platform/trace.ts';

export type QueueHandler = middy.MiddyfiedHandler<SQSEvent, SQSBatchResponse, Error, Context>;

export interface Invocation {
  /** When Lambda will stop the function, in Unix milliseconds. */
  deadline: number;
}

const envelope = z.object({ format: z.literal(FORMAT_VERSION), traceId: z.string().optional() });

/** Handles a batch's messages side by side. Only those that throw go back to the queue. */
export function queueHandler<Message>(
  services: Services,
  schema: z.ZodType<Message>,
  handle: (message: Message, invocation: Invocation) => Promise<void>,
): QueueHandler {
  return middy<SQSEvent, SQSBatchResponse, Error, Context>().handler(async (event, context) => {
    const invocation = { deadline: services.clock.now() + context.getRemainingTimeInMillis() };
    const batchItemFailures: SQSBatchResponse['batchItemFailures'] = [];
    await Promise.all(
      event.Records.map(async ({ messageId, body }) => {
        let traceId = messageId;
        try {
          const message: unknown = JSON.parse(body);
          traceId = envelope.parse(message).traceId ?? traceId;
          await withTraceId(traceId, () => handle(schema.parse(message), invocation));
        } catch (error) {
          withTraceId(traceId, () => services.log.error('The message failed', { message_id: messageId, error }));
          batchItemFailures.push({ itemIdentifier: messageId });
        }
      }),
    );
    return { batchItemFailures };
  });
}
