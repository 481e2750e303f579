import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import type { AwsCall } from '../../local/aws/endpoint.ts';
import { type LocalStack, type LocalStackOptions, startLocalStack } from '../../local/stack.ts';
import { API_ROOT } from '../../shared/api/route.ts';
import { TABLE_ATTRIBUTES } from '../../shared/platform/names.ts';
import type { RunView } from '../../shared/sync/views.ts';
import { MINUTE } from '../../shared/time.ts';
import { assertEqual } from '../figure.ts';

export interface Reply<Body> {
  body: Body;
}

export interface Connected {
  id: number;
  policy_path: string;
  webhook_url: string;
  webhook_secret: string;
}

export interface Pipwell extends LocalStack, AsyncDisposable {
  /** Throws unless the API answers 2xx. */
  call<Body>(method: string, path: string, body?: object): Promise<Reply<Body>>;
  connect(fields: object): Promise<Connected>;
  /** Gives the run once it has succeeded. */
  sync(connection: Connected, mode?: string): Promise<RunView>;
  postHook(connection: Connected, body: object): Promise<void>;
}

/** Asks until there is an answer. */
export async function until<T>(what: string, ask: () => Promise<T | undefined | false>, intervalMs = 100): Promise<T> {
  const deadline = Date.now() + 15 * MINUTE;
  for (;;) {
    const answer = await ask();
    if (answer !== undefined && answer !== false) return answer;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(intervalMs);
  }
}

export function isWriteOf(kind: 'revision' | 'base', { operation, input, status }: AwsCall): boolean {
  const item = input.Item as Record<string, { S: string }> | undefined;
  return operation === 'PutItem' && status === 200 && !!item?.[TABLE_ATTRIBUTES.partition]?.S.startsWith(`${kind}#`);
}

/** Not with `fetch`, whose own work would take a good part of a core from what is measured. */
export async function send(method: string, url: string, body?: object, authorization?: string): Promise<unknown> {
  const headers = { authorization, 'content-type': 'application/json' };
  const reply = await request(url, { method, headers, body: body && JSON.stringify(body) });
  const text = await reply.body.text();
  if (reply.statusCode >= 300) throw new Error(`${method} ${url} answered ${reply.statusCode}: ${text}`);
  return text && JSON.parse(text);
}

/** The real functions on the local stack, with no data. The scheduler runs only through `tick`. */
export async function startPipwell(options: Partial<LocalStackOptions>): Promise<Pipwell> {
  const dataDir = await mkdtemp(join(tmpdir(), 'pipwell-bench-'));
  const stack = await startLocalStack({ ticks: false, ...options, dataDir });

  async function call<Body>(method: string, path: string, body?: object): Promise<Reply<Body>> {
    return { body: (await send(method, `${stack.url}${API_ROOT}${path}`, body, `Bearer ${stack.adminKey}`)) as Body };
  }

  return {
    ...stack,
    call,
    connect: async (fields) => (await call<Connected>('POST', '/connections', { name: 'Source', ...fields })).body,
    async sync({ id }, mode = 'full') {
      const { body } = await call<RunView>('POST', `/connections/${id}/trigger-sync?mode=${mode}`);
      const run = await until(
        'a sync',
        async () => {
          const { body: now } = await call<RunView>('GET', `/connections/${id}/sync-runs/${body.run_id}`);
          return now.finished_at !== null && now;
        },
        500,
      );
      assertEqual(`The run (${run.error})`, run.status, 'success');
      return run;
    },
    async postHook({ webhook_url, webhook_secret }, body) {
      await send('POST', webhook_url, body, webhook_secret);
    },
    async [Symbol.asyncDispose]() {
      await stack.stop();
      await rm(dataDir, { recursive: true, force: true });
    },
  };
}
