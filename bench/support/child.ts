import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

type Methods = Record<string, (...parameters: never[]) => unknown>;

interface Call {
  id: number;
  method: string;
  parameters: never[];
}

interface Answer {
  id: number;
  result?: unknown;
  error?: string;
}

export interface Child<Served extends Methods> extends AsyncDisposable {
  call<Name extends keyof Served & string>(
    method: Name,
    ...parameters: Parameters<Served[Name]>
  ): Promise<Awaited<ReturnType<Served[Name]>>>;
}

/** Runs a file of `processes/`, and calls the methods that it serves. */
export function startChild<Served extends Methods>(
  name: string,
  { env = process.env, execArgv = [] }: { env?: NodeJS.ProcessEnv; execArgv?: string[] } = {},
): Child<Served> {
  const file = join(import.meta.dirname, '..', 'processes', `${name}.ts`);
  const child = fork(file, { env, execArgv, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
  if (child.stderr) createInterface({ input: child.stderr }).on('line', (line) => console.error(`${name}: ${line}`));
  const waiting: PromiseWithResolvers<unknown>[] = [];
  child.on('message', ({ id, result, error }: Answer) =>
    error === undefined ? waiting[id]?.resolve(result) : waiting[id]?.reject(new Error(error)),
  );
  const ended = once(child, 'exit').then(([code, signal]) => {
    for (const call of waiting) call.reject(new Error(`The process ${name} ended with ${signal ?? code}.`));
  });
  return {
    call(method, ...parameters) {
      const answer = Promise.withResolvers<unknown>();
      child.send({ id: waiting.push(answer) - 1, method, parameters });
      return answer.promise as Promise<never>;
    },
    async [Symbol.asyncDispose]() {
      if (child.connected) child.disconnect();
      await ended;
    },
  };
}

/** The other side of `startChild`. The process ends with its parent. */
export function serve(methods: Methods): void {
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ id, method, parameters }: Call) => {
    try {
      process.send?.({ id, result: await methods[method]?.(...parameters) });
    } catch (error) {
      process.send?.({ id, error: (error as Error).stack ?? String(error) });
    }
  });
}

/** The most memory that this process has held. */
export function peakMegabytes(): number {
  return process.resourceUsage().maxRSS / 1024;
}
