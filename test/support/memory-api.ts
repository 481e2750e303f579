import { gunzipSync } from 'node:zlib';
import { httpHandler } from '../../functions/http-handler.ts';
import { routeTable } from '../../functions/route-table.ts';
import { registerFirstAdminKey } from '../../shared/access/api-keys.ts';
import { handleJob } from '../../shared/discovery/worker.ts';
import { tick } from '../../shared/sync/scheduler.ts';
import { doEventWork } from '../../shared/work/event-work.ts';
import { doSyncWork } from '../../shared/work/sync-work.ts';
import { ADMIN_KEY, memoryServices } from './memory-services.ts';
import { asFunction, assertNoRefusals } from './privileged.ts';

const routes = Object.values(routeTable).flat();
const LAMBDA_TIME = 900_000;

/** As API Gateway does it: a literal segment beats a parameter. */
const matchers = routes
  .toSorted((a, b) => a.path.split('{').length - b.path.split('{').length)
  .map((route) => {
    const pattern = route.path.replace(/\{(\w+)\+\}/, '(?<$1>.+)').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)');
    return { route, pattern: new RegExp(`^${pattern}$`) };
  });

function match(method: string, pathname: string) {
  for (const { route, pattern } of matchers) {
    const found = route.method === method && pattern.exec(pathname);
    if (!found) continue;
    const parameters = Object.entries(found.groups ?? {}).map(([name, value]) => [name, decodeURIComponent(value)]);
    return { routeKey: `${method} ${route.path}`, pathParameters: Object.fromEntries(parameters) };
  }
  return { routeKey: '$default' };
}

export function runMessage(services, { queue, message }, lambdaTime = LAMBDA_TIME) {
  const deadline = services.clock.now() + lambdaTime;
  const work = { sync: doSyncWork, event: doEventWork, classification: handleJob }[queue];
  return work(asFunction(services, `${queue}-worker`), message, deadline).finally(assertNoRefusals);
}

/** The real routes and workers in this process, over services in memory and under their roles. Workers run only when told to. */
export function memoryApi(services = memoryServices()) {
  const registered = registerFirstAdminKey(services);

  /** Runs the messages that are due, and those that follow from them. `advance` also waits out delays, up to that long. */
  async function drain({ advance = 0, lambdaTime = LAMBDA_TIME } = {}) {
    const { messages } = services.queues;
    const until = services.clock.now() + advance;
    for (;;) {
      const limit = Math.max(until, services.clock.now());
      const [next] = messages
        .filter(({ queue, dueAt }) => !queue.endsWith('DeadLetters') && dueAt <= limit)
        .sort((a, b) => a.dueAt - b.dueAt);
      services.clock.advance(Math.max(0, (next?.dueAt ?? until) - services.clock.now()));
      if (!next) return;
      messages.splice(messages.indexOf(next), 1);
      await runMessage(services, next, lambdaTime);
    }
  }

  // While a route waits, as for a run to end, the workers get their turn.
  const sleep = async (milliseconds) => {
    await drain();
    await services.clock.sleep(milliseconds);
  };
  const waiting = { ...services, clock: { ...services.clock, sleep } };
  const handlers = Object.entries(routeTable).map(([name, own]) => ({
    keys: own.map((route) => `${route.method} ${route.path}`),
    handle: httpHandler(asFunction(waiting, name), own),
  }));
  const handler = (event, context) =>
    (handlers.find(({ keys }) => keys.includes(event.routeKey)) ?? handlers[0])
      .handle(event, context)
      .finally(assertNoRefusals);

  /** `path` is under /api/pip, unless it starts with `//` or is a whole URL. Redirects to S3 are followed. */
  async function call(method: string, path: string, body?, { key = ADMIN_KEY, headers = {} } = {}) {
    await registered;
    const url = new URL(
      /^(http|\/\/)/.test(path) ? path.replace(/^\/\//, '/') : `/api/pip${path}`,
      services.settings.publicUrl,
    );
    const sent = new Headers({ ...(key && { authorization: `Bearer ${key}` }) });
    for (const [name, value] of Object.entries(headers)) sent.set(name, value);
    const result = await handler(
      {
        ...match(method, url.pathname),
        rawPath: url.pathname,
        rawQueryString: url.search.slice(1),
        headers: Object.fromEntries(sent),
        body: typeof body === 'string' || body === undefined ? body : JSON.stringify(body),
        requestContext: { requestId: crypto.randomUUID(), http: { method, sourceIp: '127.0.0.1' } },
      },
      {},
    );
    const object =
      result.headers.location?.startsWith('memory:') && services.blobs.objects.get(result.headers.location.slice(7));
    const { contentType, contentEncoding } = object?.headers ?? {};
    const replyHeaders = new Headers(
      object
        ? { 'content-type': contentType, 'content-encoding': contentEncoding ?? '', etag: object.etag }
        : result.headers,
    );
    const raw = object ? object.body : Buffer.from(result.body ?? '', result.isBase64Encoded ? 'base64' : 'utf8');
    const bytes = replyHeaders.get('content-encoding') === 'gzip' ? gunzipSync(raw) : raw;
    const text = bytes.toString();
    const isJson = /json/.test(replyHeaders.get('content-type') ?? '') && text !== '';
    return {
      status: object ? 200 : result.statusCode,
      redirected: Boolean(object),
      headers: replyHeaders,
      bytes,
      text,
      body: isJson ? JSON.parse(text) : text,
    };
  }

  return {
    services,
    call,
    drain,
    /** The scheduler's minute, and the work that it queues. */
    async tick() {
      await tick(asFunction(services, 'scheduler'));
      await drain();
    },
    /** Creates a connection, and throws the API's answer if it is refused. */
    async connect(fields) {
      const reply = await call('POST', '/connections', { name: 'Source', connection_type: 'identity', ...fields });
      if (reply.status !== 201) throw new Error(reply.text);
      return reply.body;
    },
    /** Triggers a run, lets the workers finish it, and gives the run. */
    async sync(id: number, mode = 'full') {
      const { body } = await call('POST', `/connections/${id}/trigger-sync?mode=${mode}`);
      await drain();
      return (await call('GET', `/connections/${id}/sync-runs/${body.run_id}`)).body;
    },
    data: async (id: number) => (await call('GET', `/connections/${id}/data-snapshot`)).body.data,
  };
}
