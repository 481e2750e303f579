// `npm start`: the whole product on 127.0.0.1, until SIGTERM or Ctrl-C.
import { createWriteStream, type WriteStream } from 'node:fs';
import { join } from 'node:path';
import { saveAddress } from './address.ts';
import { type LocalSettings, readLocalSettings } from './settings.ts';
import type { LocalStack } from './stack.ts';

const STOP_TIMEOUT_MS = 5000;
const PARENT_CHECK_MS = 250;
const EXAMPLES_WITHOUT_DEMO = ['/connections', '/integration-templates', '/sync/scheduler-stats'];

// The functions are threads of this process, so they share one pool for gzip and files with the stand-ins.
process.env.UV_THREADPOOL_SIZE ??= '16';

let stack: LocalStack | undefined;
let isStopping = false;

async function stop(): Promise<void> {
  if (isStopping) return;
  isStopping = true;
  // What is on disk is whole at every moment, so nothing is lost by not waiting for ever.
  setTimeout(() => process.exit(0), STOP_TIMEOUT_MS);
  await stack?.stop();
  process.exit(0);
}

/** npm passes SIGTERM on, but cannot pass on a SIGKILL. */
function stopWithParent(): void {
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || stop(), PARENT_CHECK_MS).unref();
}

/** Every line goes to a file in the data folder; warnings and errors also go to the terminal. */
function logWriter(dataDir: string): (functionName: string, line: string) => void {
  let file: WriteStream | undefined;
  return (functionName, line) => {
    file ??= createWriteStream(join(dataDir, 'functions.log'), { flags: 'a' }).on('error', console.error);
    file.write(`${functionName} ${line}\n`);
    if (/"level":"(WARN|ERROR)"/.test(line)) console.error(`${functionName} ${line}`);
  };
}

function greeting({ url, adminKey }: LocalStack, settings: LocalSettings, examples: string[]): string {
  // A key that the user chose is theirs to keep secret.
  const key = settings.adminKey ? '$PIPWELL_ADMIN_KEY' : adminKey;
  return [
    `Pipwell is ready at ${url}`,
    `  Admin key: ${key}`,
    `  Console:   ${url}/console`,
    `  Data, log: ${settings.dataDir}`,
    '',
    'Try:',
    ...examples.map((path) => `  curl -H "X-API-Key: ${key}" "${url}/api/pip${path}"`),
  ].join('\n');
}

async function start(): Promise<void> {
  const settings = readLocalSettings(process.env);
  console.log('Starting Pipwell.');
  // The demo's database starts while the stacks are synthesized.
  const startingDemo = settings.hasDemo ? import('./demo.ts').then(({ startDemo }) => startDemo()) : undefined;
  startingDemo?.catch(() => undefined);
  const { startLocalStack } = await import('./stack.ts');
  let examples: string[] | undefined;

  stack = await startLocalStack({
    ...settings,
    warm: true,
    async prepare(api) {
      await saveAddress(settings.dataDir, api);
      examples = await (await startingDemo)?.connect(api, settings.dataDir);
    },
    onLog: logWriter(settings.dataDir),
    onInvocation({ functionName, error }) {
      if (error) console.error(`The function ${functionName} failed. ${error}`);
    },
  });
  console.log(greeting(stack, settings, examples ?? EXAMPLES_WITHOUT_DEMO));
}

process.on('SIGTERM', stop).on('SIGINT', stop);
if (process.env.npm_command || process.env.PIPWELL_HAS_LAUNCHER) stopWithParent();
await start().catch((error: Error) => {
  console.error(`Pipwell could not start. ${error.message}`);
  process.exit(1);
});
