import { type FunctionSettings, Instance } from './instance.ts';

export const MAX_PAYLOAD_BYTES = 6 * 1024 * 1024;

export interface Invocation {
  functionName: string;
  memoryMb: number;
  milliseconds: number;
  /** Why it failed: a throw, a crash, a time-out or a result that is too large. */
  error?: string;
}

/**
 * A Lambda function in a thread of its own, so that one function's work never stalls another's. Lambda starts an
 * instance for each concurrent call; here they share one, since each cold start would take a core from the rest.
 */
export class LocalFunction {
  readonly settings: FunctionSettings;
  private readonly onInvocation: (invocation: Invocation) => void;
  /** The newest takes the calls. Those before it are retired, and are finishing theirs. */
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
      const result = await this.currentInstance().invoke(event);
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
    await this.currentInstance().ready;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all(this.instances.map((instance) => instance.stop()));
  }

  private currentInstance(): Instance {
    if (this.isStopped) throw new Error('The local stack has stopped.');
    const newest = this.instances.at(-1);
    if (newest && !newest.isRetired) return newest;
    const instance = new Instance(this.settings);
    this.instances = [...this.instances.filter((earlier) => !earlier.hasEnded), instance];
    return instance;
  }
}
