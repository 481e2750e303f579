// Lets `npm start` and `npm test` be the first command on a fresh clone. It is plain JavaScript, because
// it runs on the system's Node. The install brings Node 24, which npm then uses for the script itself.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const manifest = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));
const packages = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });

// npm writes .package-lock.json last, so an install that broke off does not count.
const isInstalled = ['.package-lock.json', ...packages].every((name) =>
  existsSync(new URL(`node_modules/${name}`, root)),
);

if (!isInstalled) {
  console.log('Installing the dependencies. This happens once.');
  const flags = ['--include=dev', '--no-save', '--no-audit', '--no-fund', '--no-update-notifier', '--loglevel=error'];
  process.exitCode = spawnSync('npm', ['install', ...flags], { cwd: root, stdio: 'inherit' }).status ?? 1;
}
