import { execFileSync } from 'node:child_process';
import { globSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '../../..');
const folder = mkdtempSync(join(tmpdir(), 'pipwell-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

test("compiled and inside node_modules, the bundler takes in an app's own connectors", () => {
  const installed = join(folder, 'node_modules/pipwell');
  mkdirSync(installed, { recursive: true });
  writeFileSync(join(installed, 'package.json'), '{"type": "module"}');
  symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
  const emit = ['--noEmit', 'false', '--noCheck', '--rootDir', ROOT, '--outDir', join(installed, 'dist')];
  execFileSync(join(ROOT, 'node_modules/.bin/tsc'), emit, { cwd: ROOT });
  const connectors = join(folder, 'connectors.ts');
  writeFileSync(connectors, "export const customConnectors: object[] = [{ provider: 'badge_reader' }];");

  const output = join(folder, 'output');
  execFileSync(process.execPath, [join(installed, 'dist/lib/build-function.js'), 'sync-worker', output, connectors]);

  const files = globSync(join(output, '**/*.mjs'));
  expect(files).toContain(join(output, 'sync-worker.mjs'));
  expect(files.filter((file) => readFileSync(file, 'utf8').includes('badge_reader'))).toHaveLength(1);
});
