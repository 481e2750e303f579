import { Functions } from '../../local/lambda/functions.ts';
import type { FunctionSettings } from '../../local/lambda/instance.ts';
import type { LocalStack } from '../../local/stack.ts';
import type { FunctionName } from '../../shared/platform/names.ts';
import type { FunctionMethods } from '../processes/function.ts';
import { type Child, startChild } from './child.ts';

export function settingsOf({ template, aws }: LocalStack, assemblyDir: string, name: FunctionName): FunctionSettings {
  const { all } = new Functions(template, assemblyDir, aws, {});
  const found = all.find(({ settings }) => settings.functionName === name);
  if (!found) throw new Error(`The template has no function ${name}.`);
  return found.settings;
}

/** A process with the function's environment and memory, and no code yet. It takes on this one's `--cpu-prof`. */
export function startIsolated({ environment, memoryMb }: FunctionSettings): Child<FunctionMethods> {
  return startChild('function', {
    env: environment,
    execArgv: [...process.execArgv, `--max-old-space-size=${memoryMb}`],
  });
}
