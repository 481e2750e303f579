import { execFile, execFileSync } from 'node:child_process';
import { chmodSync, chownSync, mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Runs a program with this standard input, and gives its output. */
export function runProgram(command, args, input = '') {
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { cwd: tmpdir(), maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
      error ? reject(new Error(`${command} failed: ${stderr || error.message}`)) : resolve(stdout.trim()),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

/**
 * A temporary folder for a database server, with a self-signed certificate for `subjectAltName`. The servers
 * will not run as root, so there the folder goes to `account`, and `asOwner` runs a command as that account.
 */
export async function serverFolder(account, subjectAltName) {
  const path = mkdtempSync(join(tmpdir(), `pipwell-${account}-`));
  const [certificate, key] = [join(path, 'server.crt'), join(path, 'server.key')];
  await runProgram('openssl', [
    ...'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=database'.split(' '),
    ...['-addext', `subjectAltName=${subjectAltName}`, '-out', certificate, '-keyout', key],
  ]);
  chmodSync(key, 0o600);
  const folder = { path, certificate, key, ca: readFileSync(certificate, 'utf8') };
  if (process.getuid() !== 0) return { ...folder, asOwner: (command, args) => [command, args] };

  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, account])));
  for (const file of [path, certificate, key]) chownSync(file, uid, gid);
  const switchUser = [`--reuid=${uid}`, `--regid=${gid}`, '--clear-groups'];
  return { ...folder, asOwner: (command, args) => ['setpriv', [...switchUser, command, ...args]] };
}
