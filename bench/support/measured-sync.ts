import type { LocalFunction } from '../../local/lambda/local-function.ts';
import { assertEqual, type Options } from '../figure.ts';
import type { FunctionMethods } from '../processes/function.ts';
import type { Child } from './child.ts';
import { settingsOf, startIsolated } from './isolated-function.ts';
import { isWriteOf, startPipwell } from './pipwell.ts';

export interface FirstSync {
  /** From the trigger to the commit. */
  milliseconds: number;
  /** Of the worker's process. */
  peakMegabytes: number;
  longestInvocationMs: number;
}

/** A connection's first sync on an empty stack, by a worker in a fresh process. It must add all the `records`. */
export async function firstSync({ assemblyDir }: Options, fields: object, records: number): Promise<FirstSync> {
  let committedAt = Number.NaN;
  const invocations: ReturnType<typeof invokeWorker>[] = [];

  function invokeWorker(event: unknown): Promise<Awaited<ReturnType<FunctionMethods['invoke']>>> {
    return worker.call('invoke', event, settings.timeoutSeconds);
  }

  const consumer: Pick<LocalFunction, 'invoke'> = {
    async invoke<Result>(event: unknown): Promise<Result> {
      const invocation = invokeWorker(event);
      invocations.push(invocation);
      return (await invocation).result as Result;
    },
  };
  await using pipwell = await startPipwell({
    assemblyDir,
    consumerFor: (local) => (local.settings.functionName === 'sync-worker' ? consumer : undefined),
    onAwsCall(call) {
      if (isWriteOf('revision', call)) committedAt = performance.now();
    },
  });
  const settings = settingsOf(pipwell, assemblyDir, 'sync-worker');
  await using worker: Child<FunctionMethods> = startIsolated(settings);
  const [connection] = await Promise.all([pipwell.connect(fields), worker.call('load', settings.file)]);

  const start = performance.now();
  const run = await pipwell.sync(connection);
  assertEqual('Records added', run.added, records);
  return {
    milliseconds: committedAt - start,
    longestInvocationMs: Math.max(...(await Promise.all(invocations)).map(({ milliseconds }) => milliseconds)),
    peakMegabytes: await worker.call('peakMegabytes'),
  };
}
