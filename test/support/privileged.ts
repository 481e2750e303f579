import { PRIVILEGES } from '../../lib/privileges.ts';

/** The product catches most errors and tries again, so refusals are also kept here for the test to fail on. */
const refusals = [];
const views = new WeakMap();

const kindOf = (text: string, separator: string, index = 0) => text.split(separator)[index];

function guarded(port, functionName: string, checks) {
  const methods = Object.entries(checks).map(([method, check]) => [
    method,
    async (...parameters) => {
      const [wanted, ...lists] = check(...parameters);
      if (!lists.some((list) => list?.includes(wanted))) {
        refusals.push(`${functionName} may not ${method} "${wanted}": see lib/privileges.ts`);
        throw new Error(refusals.at(-1));
      }
      return port[method](...parameters);
    },
  ]);
  return Object.fromEntries(methods);
}

function restrict(services, functionName: string) {
  const may = PRIVILEGES[functionName];
  const readItems = (partition) => [kindOf(partition, '#'), may.reads, may.writes, may.deletes];
  const readBlobs = (key) => [kindOf(key, '/'), may.readsBlobs, may.writesBlobs];
  const deleteBlobs = (key) => [kindOf(key, '/'), may.writesBlobs, may.deletesBlobs];
  const secretKind = ({ name }) => kindOf(name, '/', 1);
  const checks = {
    table: {
      get: ({ partition }) => readItems(partition),
      query: readItems,
      put: ({ partition }) => [kindOf(partition, '#'), may.writes],
      delete: ({ partition }) => [kindOf(partition, '#'), may.writes, may.deletes],
    },
    auditTable: { put: () => ['append', may.audit], query: () => ['read', may.audit] },
    blobs: {
      get: readBlobs,
      signedUrl: readBlobs,
      put: (key) => [kindOf(key, '/'), may.writesBlobs],
      delete: deleteBlobs,
      list: deleteBlobs,
    },
    secrets: {
      create: (kind) => [kind, may.writesSecrets],
      read: (ref) => [secretKind(ref), may.readsSecrets, may.writesSecrets],
      replace: (ref) => [secretKind(ref), may.writesSecrets],
      delete: (ref) => [secretKind(ref), may.writesSecrets, may.deletesSecrets],
      readStackSecret: (name) => [name, may.stackSecrets],
    },
    queues: { send: (queue) => [queue, may.sendsTo] },
    events: { emit: () => [true, [may.emitsEvents]] },
  };
  const ports = Object.entries(checks).map(([name, ofPort]) => [name, guarded(services[name], functionName, ofPort)]);
  return { ...services, ...Object.fromEntries(ports) };
}

/** The services as one function's role allows them. Each function also gets caches of its own, as on Lambda. */
export function asFunction(services, functionName: string) {
  const known = views.get(services) ?? {};
  views.set(services, known);
  known[functionName] ??= restrict(services, functionName);
  return known[functionName];
}

export function assertNoRefusals() {
  if (refusals.length > 0) throw new Error([...new Set(refusals.splice(0))].join('\n'));
}
