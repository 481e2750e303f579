import { request } from 'undici';
import { startDoubleServer } from '../../local/doubles/server.ts';
import type { BridgeEntry } from '../../shared/publishing/entries.ts';
import { assertEqual } from '../figure.ts';
import type { Pipwell } from './pipwell.ts';

interface Update {
  id?: string;
  entries: BridgeEntry[];
  callback?: { callbacks: [url: string, config: { headers: Record<string, string> }][] };
}

export interface Bridge extends AsyncDisposable {
  /** What a client loads when it connects. */
  baseConfig(): Promise<Update>;
  /** The updates since the last call. */
  takeUpdates(): Update[];
}

/** The body as it is on the wire. A redirect is followed, without the headers. */
export async function download(url: string, headers?: Record<string, string>): Promise<Buffer> {
  const reply = await request(url, { headers: { 'accept-encoding': 'gzip', ...headers } });
  const body = Buffer.from(await reply.body.arrayBuffer());
  if (reply.statusCode === 302) return download(String(reply.headers.location));
  assertEqual('The status of a download', reply.statusCode, 200);
  return body;
}

/** Makes the calls that an OPAL client makes for an update. Gives the bytes that reached it, the update included. */
export async function actAsClient(update: Update): Promise<number> {
  let bytes = JSON.stringify(update).length;
  for (const { url, config, save_method } of update.entries) {
    if (save_method === 'PUT') bytes += (await download(url, config?.headers)).length;
  }
  const reports = update.entries.map((entry) => ({ entry, fetched: true, saved: true }));
  for (const [url, { headers }] of update.callback?.callbacks ?? []) {
    const body = JSON.stringify({ update_id: update.id, reports });
    await (await request(url, { method: 'POST', headers, body })).body.dump();
  }
  return bytes;
}

/** A bridge that only collects updates, for counts that need no real OPAL. */
export async function startBridge(pipwell: Pipwell): Promise<Bridge> {
  const updates: Update[] = [];
  const server = await startDoubleServer(({ path, body }) => {
    if (path === '/data/config') updates.push(JSON.parse(body));
    return { json: { status: 'ok' } };
  });
  await pipwell.call('PUT', '/settings/policy-bridge', { url: server.url });
  return {
    baseConfig: async () => (await pipwell.call<Update>('GET', '/policy-bridge/config')).body,
    takeUpdates: () => updates.splice(0),
    [Symbol.asyncDispose]: server.close,
  };
}
