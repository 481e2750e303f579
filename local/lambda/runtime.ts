// Runs in a worker thread, in the place of Lambda's Node runtime.
import { globSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';

export interface RuntimeSettings {
  file: string;
  exportName: string;
  functionName: string;
  memoryMb: number;
  /** Also loads at once what the code would import at its first use. */
  loadsEverything?: boolean;
}

export interface InvocationMessage {
  requestId: string;
  event: unknown;
  /** Unix milliseconds. */
  deadline: number;
}

/** `result` is JSON text, as it is on Lambda. */
export type RuntimeMessage = 'ready' | { requestId: string; result?: string; error?: string };

const { file, exportName, functionName, memoryMb, loadsEverything }: RuntimeSettings = workerData;
const handler = (await import(pathToFileURL(file).href))[exportName];
for (const chunk of loadsEverything ? globSync('chunks/*.mjs', { cwd: dirname(file) }) : []) {
  await import(pathToFileURL(join(dirname(file), chunk)).href);
}

function reply(message: RuntimeMessage): void {
  parentPort?.postMessage(message);
}

parentPort?.on('message', async ({ requestId, event, deadline }: InvocationMessage) => {
  const context = {
    awsRequestId: requestId,
    functionName,
    functionVersion: '$LATEST',
    memoryLimitInMB: String(memoryMb),
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  try {
    reply({ requestId, result: JSON.stringify((await handler(event, context)) ?? null) });
  } catch (error) {
    reply({ requestId, error: (error as Error)?.stack ?? String(error) });
  }
});
reply('ready');
