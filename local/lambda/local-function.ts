import { type FunctionSettings, Instance } from './instance.ts';

export const MAX_PAYLOAD_BYTES = 6 * 1024 * 1024;
/** Lambda starts an instance for each concurrent call. A laptop cannot, so beyond this many they share. */
const MAX_INSTANCES = 2;

export interface Invocation {
  functionName: string;
  memoryMb: number;
  milliseconds: number;
  /** Why it failed: a throw, a crash, a time-out or a result that is too large. */
  error?: string;
}

/** A Lambda function in threads of its own, so that one function's work never stalls another's. */
export class LocalFunction {
  readonly settings: FunctionSettings;
  private readonly onInvocation: (invocation: Invocation) => void;
  private instances: Instance[] = [];
  private isStopped = false;

  constructor(settings: FunctionSettings, onInvocation: (invocation: Invocation) => void) {
    this.settings = settings;
    this.onInvocation = onInvocation;
  }

  async invoke<Result>(event: unknown): Promise<Result> {
    const { functionName, memoryMb } = this.settings;
    const startedAt = performance.now();
    let error: string | undefined;
    try {
      const result = await this.chooseInstance().invoke(event);
      if (Buffer.byteLength(result) > MAX_PAYLOAD_BYTES) throw new Error("Its result exceeds Lambda's 6 MB.");
      return JSON.parse(result);
    } catch (cause) {
      error = (cause as Error).message;
      throw new Error(`The function ${functionName} failed. ${error}`);
    } finally {
      const milliseconds = performance.now() - startedAt;
      if (!this.isStopped) this.onInvocation({ functionName, memoryMb, milliseconds, error });
    }
  }

  /** Loads the code ahead of the first call. */
  async warm(): Promise<void> {
    await this.chooseInstance().ready;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all(this.instances.map((instance) => instance.stop()));
  }

  /** The least busy instance that has loaded. A call does not wait for a new one if another can take it. */
  private chooseInstance(): Instance {
    if (this.isStopped) throw new Error('The local stack has stopped.');
    this.instances = this.instances.filter((instance) => !instance.hasEnded);
    const usable = this.instances.filter((instance) => !instance.isRetired);
    if (usable.length < MAX_INSTANCES && usable.every((instance) => instance.isReady && instance.load > 0)) {
      const instance = new Instance(this.settings);
      this.instances.push(instance);
      usable.push(instance);
    }
    return usable.reduce((best, instance) =>
      instance.isReady && (!best.isReady || instance.load < best.load) ? instance : best,
    );
  }
}
