import { onTestFinished } from 'vitest';
import { runCommand } from '../../cli/program.ts';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { ADMIN_KEY } from './memory-services.ts';

/** Runs the command in this process. It finds no local stack unless `env` names a data folder. */
export async function pipwell(args: string[], env = {}) {
  const written = { stdout: '', stderr: '' };
  const stream = (name) => ({
    write(text) {
      written[name] += text;
    },
  });
  const shell = {
    env: { PIPWELL_DATA_DIR: import.meta.dirname, ...env },
    stdout: stream('stdout'),
    stderr: stream('stderr'),
  };
  return { code: await runCommand(args, shell), ...written };
}

/** Serves a `memoryApi` over HTTP, and gives the command that points at it. The workers run after each look at a run. */
export async function commandFor(api, env = {}) {
  const state = { workersRun: true };
  const server = await startDoubleServer(async ({ method, url, headers, body }) => {
    const sent = { key: null, headers: { authorization: headers.authorization, 'content-type': 'application/json' } };
    const reply = await api.call(method, `/${url.pathname}${url.search}`, body || undefined, sent);
    if (state.workersRun && url.pathname.includes('/sync-runs/')) await api.drain();
    const link = reply.headers.get('link');
    return { status: reply.status, headers: link ? { link } : {}, body: reply.text };
  });
  onTestFinished(() => server.close());
  const run = (...args) => pipwell(args, { PIPWELL_URL: server.url, PIPWELL_API_KEY: ADMIN_KEY, ...env });
  return { server, state, run, json: async (...args) => JSON.parse((await run(...args, '--json')).stdout) };
}
