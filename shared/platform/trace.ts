import { AsyncLocalStorage } from 'node:async_hooks';

const trace = new AsyncLocalStorage<string>();

/** Runs `work` under an id that its log lines and queue messages carry. */
export function withTraceId<T>(traceId: string, work: () => T): T {
  return trace.run(traceId, work);
}

export function currentTraceId(): string | undefined {
  return trace.getStore();
}
