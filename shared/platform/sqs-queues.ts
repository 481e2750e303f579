import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { requiredVariable } from './environment.ts';
import { QUEUE_VARIABLES } from './names.ts';
import { FORMAT_VERSION, type Queues } from './ports.ts';
import { currentTraceId } from './trace.ts';

const MAX_DELAY_SECONDS = 900;

/** SQS refuses some characters that JSON leaves unescaped, such as U+FFFF. */
function asciiJson(value: object): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function sqsQueues(client: SQSClient = new SQSClient({ useQueueUrlAsEndpoint: false })): Queues {
  return {
    async send(queue, message, { delaySeconds = 0 } = {}) {
      await client.send(
        new SendMessageCommand({
          QueueUrl: requiredVariable(QUEUE_VARIABLES[queue]),
          MessageBody: asciiJson({ format: FORMAT_VERSION, traceId: currentTraceId(), ...message }),
          DelaySeconds: Math.max(0, Math.min(MAX_DELAY_SECONDS, Math.ceil(delaySeconds))),
        }),
      );
    },
  };
}
