// Node strips no types under node_modules, so the package holds the same tree as JavaScript, in dist/.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { routeKeys } from '../lib/route-keys.ts';

rmSync('dist', { recursive: true, force: true });
execFileSync('tsc', ['--project', 'tsconfig.build.json'], { stdio: 'inherit' });
// The console is bundled from its source when an app is synthesized.
cpSync('console', 'dist/console', { recursive: true });
// A user's CDK app then loads none of the product's own code, some of which needs a newer Node than theirs.
writeFileSync('dist/lib/route-keys.js', `export const routeKeys = ${JSON.stringify(routeKeys)};\n`);
