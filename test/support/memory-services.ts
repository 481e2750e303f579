import { createHash, randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ConflictError } from '../../shared/platform/ports.ts';

const MAX_ITEM_BYTES = 400 * 1024;

export const ADMIN_KEY = 'an-admin-key-for-tests-0123456789';

function memoryTable(clock) {
  const partitions = new Map();
  const rows = (partition) => partitions.get(partition) ?? partitions.set(partition, new Map()).get(partition);
  const live = (row) => (row && !(row.expiresAt <= clock.now()) ? row : undefined);
  const toItem = (row) => row && { key: row.key, value: JSON.parse(row.body), version: row.version };
  return {
    partitions,
    get: async (key) => toItem(live(rows(key.partition).get(key.sort))),
    async put(key, value, { ifVersion, expiresAt } = {}) {
      const current = live(rows(key.partition).get(key.sort));
      if (ifVersion !== undefined && (current?.version ?? null) !== ifVersion) throw new ConflictError(key.partition);
      const body = JSON.stringify(value);
      if (Buffer.byteLength(body) > MAX_ITEM_BYTES) throw new Error('Item size has exceeded the maximum allowed size');
      const version = randomUUID();
      rows(key.partition).set(key.sort, { key, body, version, expiresAt });
      return version;
    },
    async delete(key) {
      rows(key.partition).delete(key.sort);
    },
    async query(partition, { after, before, descending, limit } = {}) {
      const sorts = [...rows(partition).keys()].filter((sort) => !(sort <= after) && !(sort >= before)).sort();
      if (descending) sorts.reverse();
      const found = sorts.map((sort) => live(rows(partition).get(sort))).filter(Boolean);
      return found.slice(0, limit).map(toItem);
    },
  };
}

function memoryBlobs(clock) {
  const objects = new Map();
  return {
    objects,
    get: async (key) => objects.get(key)?.body,
    async put(key, body, headers) {
      const etag = `"${createHash('md5').update(body).digest('hex')}"`;
      objects.set(key, { body, headers, etag, modifiedAt: clock.now() });
      return etag;
    },
    async delete(key) {
      objects.delete(key);
    },
    list: async (prefix) =>
      [...objects].filter(([key]) => key.startsWith(prefix)).map(([key, { modifiedAt }]) => ({ key, modifiedAt })),
    signedUrl: async (key) => `memory:${key}`,
  };
}

function memorySecrets() {
  const stored = new Map();
  const stack = { adminKey: ADMIN_KEY, signingKey: 'a-signing-key-for-tests' };
  const addVersion = (name, value) => {
    const version = randomUUID();
    stored.set(name, { ...stored.get(name), [version]: structuredClone(value) });
    return { name, version };
  };
  return {
    stored,
    stack,
    create: async (kind, value) => addVersion(`test/${kind}/${randomUUID()}`, value),
    replace: async ({ name }, value) => addVersion(name, value),
    async read({ name, version }) {
      if (!stored.get(name)?.[version]) throw new Error(`There is no secret ${name}`);
      return structuredClone(stored.get(name)[version]);
    },
    async delete({ name }) {
      stored.delete(name);
    },
    readStackSecret: async (name) => stack[name],
  };
}

/** Time stands still until a test advances it or the code sleeps. */
function fakeClock(start) {
  let now = start;
  return {
    now: () => now,
    advance(milliseconds) {
      now += milliseconds;
    },
    async sleep(milliseconds) {
      now += Math.ceil(milliseconds);
      await nextTurn();
    },
  };
}

/** `Services` in memory. The clock starts at the real time, so that it agrees with doubles that use theirs. */
export function memoryServices({ now = Date.now(), ...settings } = {}) {
  const clock = fakeClock(now);
  const messages = [];
  const emitted = [];
  const lines = [];
  const metrics = {};
  const logAt = (level) => (message, fields) => lines.push({ level, message, ...fields });
  return {
    table: memoryTable(clock),
    auditTable: memoryTable(clock),
    blobs: memoryBlobs(clock),
    secrets: memorySecrets(),
    queues: {
      messages,
      async send(queue, message, { delaySeconds = 0 } = {}) {
        const dueAt = clock.now() + Math.min(900, Math.ceil(delaySeconds)) * 1000;
        messages.push({ queue, message: JSON.parse(JSON.stringify(message)), delaySeconds, dueAt });
      },
    },
    events: { emitted, emit: async (type, detail) => void emitted.push({ type, detail }) },
    clock,
    log: {
      lines,
      metrics,
      info: logAt('info'),
      warn: logAt('warn'),
      error: logAt('error'),
      metric: (name, count) => Object.assign(metrics, { [name]: count }),
    },
    settings: {
      publicUrl: 'http://127.0.0.1:8000',
      egress: { allowList: [], allowLoopback: true },
      retentionDays: 90,
      ...settings,
    },
  };
}

/** The same stores, as a process that has nothing cached sees them. */
export function anotherInstance(services) {
  return { ...services, table: { ...services.table }, blobs: { ...services.blobs } };
}
