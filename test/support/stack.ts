import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startLocalStack } from '../../local/stack.ts';
import { synthesize } from '../../local/synthesize.ts';
import { eventually } from './eventually.ts';
import { assertAllowed, iamRequests } from './iam.ts';
import { recordRequests } from './unused-privileges.ts';

/** `path` is under /api/pip, unless it starts with `//` or is a whole URL. Redirects to S3 are followed. */
export function apiCaller(url, adminKey) {
  return async (method, path, body, { key = adminKey, headers = {} } = {}) => {
    const sent = new Headers({
      ...(key && { authorization: `Bearer ${key}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    });
    for (const [name, value] of Object.entries(headers)) sent.set(name, value);
    const target = /^(http|\/\/)/.test(path) ? path.replace(/^\/\//, '/') : `/api/pip${path}`;
    const response = await fetch(new URL(target, url), {
      method,
      headers: sent,
      body: typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
    });
    const { status, redirected } = response;
    const bytes = Buffer.from(await response.arrayBuffer());
    const text = bytes.toString();
    const isJson = /json/.test(response.headers.get('content-type') ?? '') && text !== '';
    return { status, redirected, headers: response.headers, bytes, text, body: isJson ? JSON.parse(text) : text };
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
    /** Creates a connection, and throws the API's answer if it is refused. */
    async connect(fields) {
      const reply = await call('POST', '/connections', { name: 'Source', connection_type: 'identity', ...fields });
      if (reply.status !== 201) throw new Error(reply.text);
      return reply.body;
    },
    data: async (connectionId) => (await call('GET', `/connections/${connectionId}/data-snapshot`)).body.data,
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
