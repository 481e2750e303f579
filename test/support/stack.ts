import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startLocalStack } from '../../local/stack.ts';
import { synthesize } from '../../local/synthesize.ts';
import { eventually } from './eventually.ts';
import { assertAllowed, iamRequests } from './iam.ts';
import { recordRequests } from './unused-privileges.ts';

/**
 * `call(method, path, body?, {key, headers})` gives `{status, headers, body}`. A path is under /api/pip, or under
 * the root if it starts with `//`. `key: null` sends no credential. Text or a Buffer is sent as it is.
 */
export function apiCaller(url, adminKey) {
  return async (method, path, body, { key = adminKey, headers = {} } = {}) => {
    const response = await fetch(url + (path.startsWith('//') ? path.slice(1) : `/api/pip${path}`), {
      method,
      redirect: 'manual',
      headers: {
        ...(key && { authorization: `Bearer ${key}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = /json/.test(response.headers.get('content-type') ?? '') && bytes.length > 0;
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: isJson ? JSON.parse(bytes.toString()) : bytes,
    };
  };
}

/** Waits until a run has ended, and gives it. */
export function finishedRun(call, connectionId, runId, timeout = 120_000) {
  return eventually(
    async () => {
      const { body } = await call('GET', `/connections/${connectionId}/sync-runs/${runId}`);
      if (!body.finished_at && body.status !== 'held') throw new Error(`The run is not over: ${JSON.stringify(body)}`);
      return body;
    },
    { timeout },
  );
}

/**
 * The real functions on the local stack, in a temporary folder. The rule fires only through `tick()`.
 * `stop()` fails if a function made an AWS call that its role does not allow.
 */
export async function startStack(options = {}) {
  const dataDir = options.dataDir ?? (await mkdtemp(join(tmpdir(), 'pipwell-test-')));
  const assemblyDir = options.assemblyDir ?? (await synthesize());
  const awsCalls = [];
  const invocations = [];
  const logLines = [];
  const stack = await startLocalStack({
    ticks: false,
    onAwsCall: (call) => awsCalls.push(call),
    onInvocation: (invocation) => invocations.push(invocation),
    onLog: (functionName, line) => logLines.push(`${functionName} ${line}`),
    ...options,
    dataDir,
    assemblyDir,
  });
  const call = apiCaller(stack.url, stack.adminKey);
  return {
    ...stack,
    dataDir,
    awsCalls,
    invocations,
    logLines,
    call,
    /** Triggers a sync and gives the run once it has ended. */
    async sync(connectionId, mode = 'full') {
      const { body } = await call('POST', `/connections/${connectionId}/trigger-sync?mode=${mode}`);
      if (!body.run_id) throw new Error(`No run was started: ${JSON.stringify(body)}`);
      return finishedRun(call, connectionId, body.run_id);
    },
    async stop() {
      await stack.stop();
      if (!options.dataDir) await rm(dataDir, { recursive: true, force: true });
      const requests = iamRequests(stack.template, awsCalls);
      recordRequests(assemblyDir, requests);
      await assertAllowed(stack.template, requests);
    },
  };
}
