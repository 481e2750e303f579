// One instance of a bundled function, as on Lambda, so that its memory and its start can be measured alone.
import { randomUUID } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { peakMegabytes, serve } from '../support/child.ts';

let handler: (event: unknown, context: object) => Promise<unknown>;

const methods = {
  /** Gives the time that it took. */
  async load(file: string): Promise<number> {
    const start = performance.now();
    ({ handler } = await import(pathToFileURL(file).href));
    return performance.now() - start;
  },
  async invoke(event: unknown, timeoutSeconds: number): Promise<{ result: unknown; milliseconds: number }> {
    const start = performance.now();
    const getRemainingTimeInMillis = (): number => Math.floor(start + timeoutSeconds * 1000 - performance.now());
    const result = await handler(event, { awsRequestId: randomUUID(), getRemainingTimeInMillis });
    return { result, milliseconds: performance.now() - start };
  },
  peakMegabytes,
};

export type FunctionMethods = typeof methods;
serve(methods);
