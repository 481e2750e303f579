#!/usr/bin/env node
// Plain JavaScript, because it starts on the system's Node and must first find Node 24.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// A checkout runs its TypeScript. An installed package has only dist/.
const source = new URL('../cli/main.ts', import.meta.url);
const main = existsSync(source) ? source : new URL('../dist/cli/main.js', import.meta.url);

/** The package `node` fetches its program in an install script, which npm may have skipped. */
function installedNode() {
  try {
    const require = createRequire(import.meta.url);
    const program = join(dirname(require.resolve('node/package.json')), require('node/package.json').bin.node);
    return existsSync(program) ? program : undefined;
  } catch {
    return undefined;
  }
}

function runOn(node) {
  const env = { ...process.env, PIPWELL_HAS_LAUNCHER: '1' };
  const child = spawn(node, [fileURLToPath(main), ...process.argv.slice(2)], { env, stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
}

if (Number.parseInt(process.versions.node, 10) >= 24) {
  await import(main);
} else if (installedNode()) {
  runOn(installedNode());
} else {
  console.error(
    `Pipwell needs Node 24. This is Node ${process.versions.node}, and the copy that comes with Pipwell is missing.\n` +
      'Run `npm install`. If npm skipped install scripts, run `npm install-scripts approve node && npm rebuild node`.',
  );
  process.exitCode = 1;
}
