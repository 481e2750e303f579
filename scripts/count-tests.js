// Adds up vitest's JSON reports, given as arguments, into one closing line.
import { readFileSync } from 'node:fs';

const files = process.argv.slice(2).flatMap((path) => JSON.parse(readFileSync(path, 'utf8')).testResults);
const count = (status) =>
  files.flatMap((file) => file.assertionResults).filter((test) => test.status === status).length;
// A file can fail with no failed test in it, as when a peer does not start.
const brokenFiles = files.filter(
  ({ status, assertionResults }) => status === 'failed' && assertionResults.every((test) => test.status !== 'failed'),
);
const skipped = count('skipped') + count('pending');

console.log(
  `${count('passed')} passed, ${count('failed') + brokenFiles.length} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`,
);
