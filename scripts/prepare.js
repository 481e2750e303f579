// npm runs this before it packs the package or installs it from git, and also after each install in a checkout.
// A checkout runs its TypeScript, so that last case builds nothing. Plain JavaScript: it may run on the system's Node.
import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';

const { npm_command: command, npm_config_local_prefix: project, npm_config_global: global } = process.env;
const isOwnProject = project !== undefined && global !== 'true' && realpathSync(project) === realpathSync('.');

if (!isOwnProject || command === 'pack' || command === 'publish') {
  // `npm pack` prints the archive's name, and nothing else must get into that output.
  const stdio = ['ignore', process.stderr, process.stderr];
  // The build installs what a fresh clone lacks, and that install must not take on the caller's flags.
  const env = { ...process.env, npm_config_global: 'false', npm_config_dry_run: 'false', npm_config_json: 'false' };
  process.exitCode = spawnSync('npm', ['run', '--silent', 'build'], { env, stdio }).status ?? 1;
}
