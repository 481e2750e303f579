import { startDoubleServer } from '../../local/doubles/server.ts';

function parentOf(root, path: string[], creates: boolean) {
  let node = root;
  for (const segment of path.slice(0, -1)) {
    if (creates && !Object.hasOwn(node, segment)) node[segment] = {};
    node = node?.[segment];
  }
  return node;
}

const segmentsOf = (path: string) => path.split('/').slice(1).map(decodeURIComponent);

/** As OPA applies a patch: all of it, or nothing if a key is missing. */
function patch(root, { dst_path, data }) {
  const targets = data.map(({ path }) => segmentsOf(dst_path + path).map((segment) => segment.replaceAll('~0', '~')));
  if (!targets.every((path) => Object.hasOwn(parentOf(root, path, false) ?? {}, path.at(-1)))) return false;
  for (const [index, path] of targets.entries()) {
    if (data[index].op === 'remove') delete parentOf(root, path, false)[path.at(-1)];
  }
  return true;
}

/**
 * A bridge that only collects updates, and an engine that applies them as OPAL's client and OPA do.
 * The test decides which arrive, how often, and in what order.
 */
export async function startBridgeDouble(api) {
  const updates = [];
  const server = await startDoubleServer(({ method, path, body }) => {
    if (method === 'POST' && path === '/data/config') updates.push(JSON.parse(body));
    return { json: { status: 'ok' } };
  });
  const setting = (await api.call('PUT', '/settings/policy-bridge', { url: server.url })).body;
  const engine = { data: {}, bytesReceived: 0 };

  async function applyEntry(entry) {
    if (entry.save_method === 'PATCH') return { entry, fetched: true, saved: patch(engine.data, entry) };
    const reply = await api.call('GET', entry.url, undefined, { key: null, headers: entry.config.headers });
    engine.bytesReceived += reply.bytes.length;
    if (reply.status !== 200 || reply.body === null) return { entry, fetched: false, saved: false };
    const path = segmentsOf(entry.dst_path);
    parentOf(engine.data, path, true)[path.at(-1)] = reply.body;
    return { entry, fetched: true, saved: true };
  }

  /** `fails` picks the entries whose fetch times out. */
  async function apply(update, fails = () => false) {
    engine.bytesReceived += JSON.stringify(update).length;
    const reports = [];
    for (const entry of update.entries)
      reports.push(fails(entry) ? { entry, fetched: false, saved: false } : await applyEntry(entry));
    for (const [url, { headers }] of update.callback?.callbacks ?? []) {
      await api.call('POST', url, { update_id: update.id, reports }, { key: null, headers });
    }
  }

  return Object.assign(server, {
    updates,
    engine,
    setting,
    apply,
    applyEntry,
    /** Applies every collected update, in order. */
    async deliver(fails?) {
      for (const update of updates.splice(0)) await apply(update, fails);
    },
    /** What a client does when it connects. */
    async loadBase() {
      await apply((await api.call('GET', setting.external_source_url, undefined, { key: null })).body);
    },
    /** What the engine holds of a connection, without the mark of a whole load. */
    held({ policy_path }) {
      const { _meta, ...data } = policy_path.split('.').reduce((node, segment) => node?.[segment], engine.data) ?? {};
      return data;
    },
  });
}
