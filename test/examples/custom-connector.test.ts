import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const FILES = ['examples/custom-connector/connector.ts', 'examples/custom-connector/connector.test.ts'];

test("the example connector passes the conformance suite under Node's own test runner", async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--conditions=pipwell-source',
    '--test',
    '--test-reporter=tap',
    FILES[1],
  ]);
  expect(stdout).toMatch(/^# pass [1-9]\d+\n# fail 0$/m);
});

test.each(FILES)('the manual shows %s as it is', (file) => {
  expect(readFileSync('docs/custom-connectors.md', 'utf8')).toContain(readFileSync(file, 'utf8'));
});
