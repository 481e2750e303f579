import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { eventually } from './eventually.ts';

const peersDir =
  process.env.PIPWELL_PEERS_DIR ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'pipwell-peers');

/** A program that scripts/install-peers.sh installed, such as `peerPath('bin/opa')`. */
export function peerPath(...parts: string[]) {
  const path = join(peersDir, ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing. Run scripts/install-peers.sh.`);
  return path;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a program with no proxy settings, and waits until `ready` stops throwing or `readyUrl` answers 2xx. */
export async function startPeer(command: string, args: string[], { env = {}, cwd, ready, readyUrl } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name));
  const child = spawn(command, args, { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  let output = '';
  const keep = (text) => {
    output = `${output}${text}`.slice(-200_000);
  };
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);
  child.on('error', keep);
  let hasEnded = false;
  const ended = new Promise((resolve) => child.on('close', resolve)).then(() => {
    hasEnded = true;
  });
  const peer = {
    pid: child.pid,
    output: () => output,
    async stop(signal = 'SIGKILL') {
      child.kill(signal);
      await ended;
    },
  };
  try {
    await eventually(
      async () => {
        if (hasEnded) return;
        await ready?.();
        if (readyUrl && !(await fetch(readyUrl)).ok) throw new Error(`${readyUrl} is not ready`);
      },
      { timeout: 120_000, interval: 100 },
    );
    if (hasEnded) throw new Error('it ended at once');
  } catch (error) {
    await peer.stop();
    throw new Error(`${command} did not start: ${error.message}\n${output}`);
  }
  return peer;
}
