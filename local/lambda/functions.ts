import { join, parse } from 'node:path';
import { ENVIRONMENT } from '../../shared/platform/names.ts';
import type { AwsEndpoint } from '../aws/endpoint.ts';
import type { Template } from '../template.ts';
import { type Invocation, LocalFunction } from './local-function.ts';

interface FunctionProperties {
  Code: { S3Key: string };
  Handler: string;
  Role: string;
  MemorySize: number;
  Timeout: number;
  Environment: { Variables: Record<string, string> };
}

/** The functions between a webhook and an engine. */
const REVOCATION_PATH = ['webhook', 'event-worker', 'engine'];

export interface FunctionOptions {
  /** Loads every function at the start, and not at its first call. */
  warm?: boolean;
  /** Laid over each function's environment from the template. */
  environment?: Record<string, string>;
  /** Each line that a function writes. */
  onLog?(functionName: string, line: string): void;
  onInvocation?(invocation: Invocation): void;
}

/** The functions of a template. */
export class Functions {
  private readonly byId = new Map<string, LocalFunction>();

  constructor(template: Template, assemblyDir: string, aws: AwsEndpoint, options: FunctionOptions) {
    for (const id of template.idsOf('AWS::Lambda::Function')) {
      const { Code, Handler, MemorySize, Timeout, Environment } = template.properties<FunctionProperties>(id);
      // Each function's file is named after it.
      const [functionName = '', exportName = ''] = Handler.split('.');
      const settings = {
        functionName,
        exportName,
        file: join(assemblyDir, `asset.${parse(Code.S3Key).name}`, `${functionName}.mjs`),
        memoryMb: MemorySize,
        timeoutSeconds: Timeout,
        loadsEverything: options.warm && REVOCATION_PATH.includes(functionName),
        environment: {
          ...Environment.Variables,
          ...aws.environmentFor(functionName),
          AWS_LAMBDA_FUNCTION_NAME: functionName,
          [ENVIRONMENT.allowLoopback]: '1',
          ...options.environment,
        },
        onLog: (line: string) => options.onLog?.(functionName, line),
      };
      this.byId.set(id, new LocalFunction(settings, (invocation) => options.onInvocation?.(invocation)));
    }
  }

  get all(): LocalFunction[] {
    return [...this.byId.values()];
  }

  find(nameOrArn: string): LocalFunction {
    const found = this.byId.get(nameOrArn.split(':').at(-1) ?? '');
    if (!found) throw new Error(`The template has no function ${nameOrArn}.`);
    return found;
  }
}
