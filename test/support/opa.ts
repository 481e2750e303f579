import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, peerPath, startPeer } from './peers.ts';

/** A real OPA. `policies` are Rego texts by name, `paths` are files or folders to load, `config` is its configuration. */
export async function startOpa({ policies = {}, paths = [], config, env } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'pipwell-opa-'));
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  const args = ['run', '--server', '--addr', address, '--skip-version-check', '--log-level', 'error', ...paths];
  for (const [name, text] of Object.entries(policies)) {
    await writeFile(join(folder, `${name}.rego`), text);
    args.push(join(folder, `${name}.rego`));
  }
  if (config) {
    await writeFile(join(folder, 'config.json'), JSON.stringify(config));
    args.push('--config-file', join(folder, 'config.json'));
  }
  const start = () => startPeer(peerPath('bin/opa'), args, { env, readyUrl: `${url}/health` });
  let peer = await start();

  /** The value at a path under `data`, such as `authz/allow`. */
  async function query(path: string, input = {}) {
    const reply = await fetch(`${url}/v1/data/${path}`, { method: 'POST', body: JSON.stringify({ input }) });
    return (await reply.json()).result;
  }

  return {
    url,
    query,
    output: () => peer.output(),
    /** Comes back on the same port with none of the data that was pushed to it. */
    async restart() {
      await peer.stop();
      peer = await start();
    },
    async stop() {
      await peer.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
