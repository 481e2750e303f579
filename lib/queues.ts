import { Duration } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import type { FunctionName, QueueName } from '../shared/platform/names.ts';
import { keysOf, recordOf } from './records.ts';
import { CONSUMERS, FUNCTION_SIZES, type WorkQueueName } from './sizing.ts';

const MAX_RECEIVES = 5;
const VISIBILITY_MARGIN_SECONDS = 30;
const PROTECTION = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true };

/** The work queues, each with its dead-letter queue. */
export class Queues extends Construct {
  readonly work: Record<WorkQueueName, Queue>;
  readonly deadLetters: Record<WorkQueueName, Queue>;
  /** The queues that the handlers can name. */
  readonly byName: Record<QueueName, Queue>;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    this.deadLetters = recordOf(
      keysOf(CONSUMERS),
      (name) => new Queue(this, `${name}-dead-letters`, { ...PROTECTION, retentionPeriod: Duration.days(14) }),
    );
    this.work = recordOf(keysOf(CONSUMERS), (name) => {
      const { timeoutSeconds } = FUNCTION_SIZES[CONSUMERS[name].worker];
      return new Queue(this, name, {
        ...PROTECTION,
        visibilityTimeout: Duration.seconds(timeoutSeconds + VISIBILITY_MARGIN_SECONDS),
        deadLetterQueue: { queue: this.deadLetters[name], maxReceiveCount: MAX_RECEIVES },
      });
    });
    this.byName = {
      ...this.work,
      eventDeadLetters: this.deadLetters.event,
      classificationDeadLetters: this.deadLetters.classification,
    };
  }

  /** There is no batch window: with one, a quiet queue can hold a revocation for 20 seconds. */
  feed(functions: Record<FunctionName, IFunction>): void {
    for (const name of keysOf(CONSUMERS)) {
      const { worker, ...batching } = CONSUMERS[name];
      functions[worker].addEventSource(
        new SqsEventSource(this.work[name], { ...batching, reportBatchItemFailures: true }),
      );
    }
  }
}
