import type { AwsCall } from '../../local/aws/endpoint.ts';
import type { Invocation } from '../../local/lambda/local-function.ts';
import { SECOND } from '../../shared/time.ts';
import { sum, type Usage } from './prices.ts';

/** Lambda's START, END and REPORT lines, and API Gateway's access line. Neither is written here. */
const LAMBDA_LOG_BYTES = 300;
const ACCESS_LOG_BYTES = 250;
const API_FUNCTIONS = ['admin', 'engine', 'lookup', 'webhook'];
/** A message is sent, received and deleted. */
const REQUESTS_PER_MESSAGE = 3;

function tableUsage({ operation, input, replyBytes }: AwsCall): Usage {
  if (operation === 'GetItem' || operation === 'Query') return { readUnits: Math.ceil(replyBytes / 4096) };
  const attributes = Object.entries((input.Item ?? input.Key) as Record<string, object>);
  const itemBytes = Buffer.byteLength(attributes.map(([name, value]) => name + Object.values(value)[0]).join(''));
  return { writeUnits: Math.ceil(itemBytes / 1024), itemBytes };
}

export function usageOfCall(call: AwsCall): Usage {
  switch (call.service) {
    case 'dynamodb':
      return tableUsage(call);
    case 's3':
      return call.operation === 'GetObject' ? { objectReads: 1 } : { objectWrites: 1, objectBytes: call.body.length };
    case 'sqs':
      return { queueRequests: REQUESTS_PER_MESSAGE };
    case 'events':
      return { events: 1 };
    case 'secretsmanager':
      // Reads are cached, so they follow the clock and not the work. The month adds them.
      return {};
  }
}

export function usageOfInvocation({ functionName, memoryMb, milliseconds }: Invocation): Usage {
  const apiRequests = Number(API_FUNCTIONS.includes(functionName));
  return {
    invocations: 1,
    gigabyteSeconds: (memoryMb / 1024) * (Math.ceil(milliseconds) / SECOND),
    apiRequests,
    logBytes: LAMBDA_LOG_BYTES + apiRequests * ACCESS_LOG_BYTES,
  };
}

export class Meter {
  #usage: Usage = {};

  add(usage: Usage): void {
    this.#usage = sum([1, this.#usage], [1, usage]);
  }

  /** What was added since the last call. */
  take(): Usage {
    const usage = this.#usage;
    this.#usage = {};
    return usage;
  }
}
