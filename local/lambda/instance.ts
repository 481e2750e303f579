import { randomUUID } from 'node:crypto';
import { extname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { Worker } from 'node:worker_threads';
import type { InvocationMessage, RuntimeMessage, RuntimeSettings } from './runtime.ts';

const RUNTIME = join(import.meta.dirname, `runtime${extname(import.meta.filename)}`);

export interface FunctionSettings extends RuntimeSettings {
  timeoutSeconds: number;
  environment: Record<string, string>;
  onLog(line: string): void;
}

/** One thread with one copy of a function's code. */
export class Instance {
  /** Rejects if the code does not load. */
  readonly ready: Promise<void>;
  /** It has crashed, or an invocation has outrun its time. It gets no more. */
  isRetired = false;
  hasEnded = false;
  private readonly worker: Worker;
  private readonly settings: FunctionSettings;
  private readonly running = new Map<string, PromiseWithResolvers<string>>();

  constructor(settings: FunctionSettings) {
    const { timeoutSeconds: _timeout, environment, onLog, ...runtime } = settings;
    this.settings = settings;
    this.worker = new Worker(RUNTIME, {
      workerData: runtime satisfies RuntimeSettings,
      env: environment,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: runtime.memoryMb },
      stdout: true,
      stderr: true,
    });
    for (const input of [this.worker.stdout, this.worker.stderr]) createInterface({ input }).on('line', onLog);

    const loading = Promise.withResolvers<void>();
    this.ready = loading.promise;
    this.ready.catch(() => undefined);
    this.worker.on('message', (message: RuntimeMessage) => {
      if (message === 'ready') loading.resolve();
      else if (message.result === undefined) this.running.get(message.requestId)?.reject(new Error(message.error));
      else this.running.get(message.requestId)?.resolve(message.result);
    });
    let cause = 'its thread ended';
    this.worker.on('error', (error: Error) => {
      cause = error?.stack ?? String(error);
    });
    this.worker.on('exit', () => {
      this.isRetired = true;
      this.hasEnded = true;
      for (const waiting of [loading, ...this.running.values()]) waiting.reject(new Error(`It stopped: ${cause}`));
    });
  }

  /** Gives the result as JSON text. */
  async invoke(event: unknown): Promise<string> {
    const { timeoutSeconds } = this.settings;
    const message: InvocationMessage = { requestId: randomUUID(), event, deadline: Date.now() + timeoutSeconds * 1000 };
    const outcome = Promise.withResolvers<string>();
    const timer = setTimeout(() => {
      this.isRetired = true;
      outcome.reject(new Error(`It timed out after ${timeoutSeconds} seconds.`));
    }, timeoutSeconds * 1000);
    this.running.set(message.requestId, outcome);
    this.worker.postMessage(message);
    try {
      return await outcome.promise;
    } finally {
      clearTimeout(timer);
      this.running.delete(message.requestId);
      if (this.isRetired && this.running.size === 0) await this.stop();
    }
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}
