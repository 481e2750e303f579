// `npm run unused-privileges`: the grants that no test on the local stack has needed since the sources last changed.
import { randomUUID } from 'node:crypto';
import { globSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { synthesize } from '../../local/synthesize.ts';
import { unusedPrivileges } from './iam.ts';

export function recordRequests(assemblyDir, requests) {
  writeFileSync(join(assemblyDir, `iam-requests-${randomUUID()}.json`), JSON.stringify(requests));
}

if (import.meta.main) {
  const files = globSync(join(await synthesize(), 'iam-requests-*.json'));
  if (files.length === 0) throw new Error('No test has run on these sources yet. Run npm test first.');
  const unused = unusedPrivileges(files.flatMap((file) => JSON.parse(readFileSync(file, 'utf8'))));
  console.log(`${unused.length} grants in lib/privileges.ts went unused on ${files.length} local stacks`);
  for (const [caller, lines] of Map.groupBy(unused, (line) => line.split(' ')[0])) {
    console.log(`  ${caller}: ${lines.map((line) => line.slice(caller.length + 1)).join(', ')}`);
  }
}
