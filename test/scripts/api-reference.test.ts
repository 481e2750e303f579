import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { routeTable } from '../../functions/route-table.ts';

test('docs/api.md is current, with a row for every route', () => {
  const check = spawnSync(process.execPath, ['scripts/api-reference.ts', '--check'], { encoding: 'utf8' });
  expect(check).toMatchObject({ status: 0, stderr: '' });
  const rows = readFileSync('docs/api.md', 'utf8').match(/^\| `(GET|POST|PUT|DELETE) /gm);
  expect(rows).toHaveLength(Object.values(routeTable).flat().length);
});
