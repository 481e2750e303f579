// Node strips no types under node_modules, so the package holds the same tree as JavaScript, in dist/.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
execFileSync('tsc', ['--project', 'tsconfig.build.json'], { stdio: 'inherit' });
if (existsSync('console')) cpSync('console', 'dist/console', { recursive: true });
