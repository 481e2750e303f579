import type { FunctionName } from '../shared/platform/names.ts';

/** API Gateway gives up after 30 seconds. */
const API_TIMEOUT_SECONDS = 29;

/** Lambda's share of a core grows with memory, and is a whole one at 1,769 MB. */
export const FUNCTION_SIZES: Record<FunctionName, { memoryMb: number; timeoutSeconds: number }> = {
  admin: { memoryMb: 1769, timeoutSeconds: API_TIMEOUT_SECONDS },
  engine: { memoryMb: 1769, timeoutSeconds: API_TIMEOUT_SECONDS },
  lookup: { memoryMb: 1024, timeoutSeconds: API_TIMEOUT_SECONDS },
  webhook: { memoryMb: 1024, timeoutSeconds: 10 },
  // Ends before the next tick starts. Signing a few calls for each of thousands of connections takes a whole core.
  scheduler: { memoryMb: 1769, timeoutSeconds: 55 },
  'sync-worker': { memoryMb: 1769, timeoutSeconds: 900 },
  'event-worker': { memoryMb: 1769, timeoutSeconds: 60 },
  'classification-worker': { memoryMb: 1024, timeoutSeconds: 300 },
};

export type WorkQueueName = 'sync' | 'event' | 'classification';

interface Consumer {
  worker: FunctionName;
  batchSize: number;
  maxConcurrency: number;
}

/** The caps keep a flood of work from taking the account's Lambda concurrency away from the API. */
export const CONSUMERS: Record<WorkQueueName, Consumer> = {
  sync: { worker: 'sync-worker', batchSize: 1, maxConcurrency: 100 },
  event: { worker: 'event-worker', batchSize: 10, maxConcurrency: 50 },
  classification: { worker: 'classification-worker', batchSize: 1, maxConcurrency: 5 },
};
