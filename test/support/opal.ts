import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from './eventually.ts';
import { freePort, peerPath, startPeer } from './peers.ts';

const NO_TELEMETRY = {
  OPAL_STATISTICS_ENABLED: 'false',
  OPAL_ENABLE_METRICS: 'false',
  OPAL_ENABLE_DATADOG_APM: 'false',
  OPAL_LOG_DIAGNOSE: 'false',
  DD_TRACE_ENABLED: 'false',
  DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
  DD_DOGSTATSD_DISABLE: 'true',
  DD_REMOTE_CONFIGURATION_ENABLED: 'false',
};

function startUvicorn(app: string, port: number, folder: string, env, readyPath: string) {
  return startPeer(peerPath('opal/bin/uvicorn'), [app, '--host', '127.0.0.1', '--port', String(port)], {
    cwd: folder,
    env: { ...NO_TELEMETRY, ...env },
    readyUrl: `http://127.0.0.1:${port}${readyPath}`,
  });
}

/**
 * Starts a real OPAL server and makes it the bridge of the tenant that `api.call` speaks for.
 * `addClient(opa)` then starts a real client that feeds that OPA.
 */
export async function startOpal(api, { auth = false } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'pipwell-opal-'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const masterToken = randomUUID();
  const setting = await api.call('PUT', '/settings/policy-bridge', { url });
  const env = {
    OPAL_REPO_WATCHER_ENABLED: 'false',
    OPAL_LEADER_LOCK_FILE_PATH: join(folder, 'leader.lock'),
    OPAL_AUTH_JWKS_STATIC_DIR: join(folder, 'jwks'),
    OPAL_DATA_CONFIG_SOURCES: JSON.stringify({ external_source_url: setting.body.external_source_url }),
  };
  if (auth) {
    const key = join(folder, 'key');
    execFileSync('ssh-keygen', ['-q', '-t', 'rsa', '-b', '2048', '-m', 'pem', '-N', '', '-f', key]);
    Object.assign(env, {
      OPAL_AUTH_PRIVATE_KEY: key,
      OPAL_AUTH_PUBLIC_KEY: `${key}.pub`,
      OPAL_AUTH_MASTER_TOKEN: masterToken,
    });
  }

  async function mint(type: string) {
    const reply = await fetch(`${url}/token`, {
      method: 'POST',
      headers: { authorization: `Bearer ${masterToken}`, 'content-type': 'application/json' },
      body: JSON.stringify({ type, ttl: 3600 }),
    });
    return (await reply.json()).token;
  }

  const startServer = () => startUvicorn('opal_server.main:app', port, folder, env, '/healthcheck');
  let server = await startServer();
  if (auth) await api.call('PUT', '/settings/policy-bridge', { url, token: await mint('datasource') });
  const clients = [];

  return {
    url,
    masterToken,
    mint,
    externalSourceUrl: setting.body.external_source_url,
    output: () => server.output(),
    stopServer: () => server.stop(),
    async startServer() {
      server = await startServer();
    },
    async addClient(opa, clientEnv = {}) {
      const clientPort = await freePort();
      const client = await startUvicorn(
        'opal_client.main:app',
        clientPort,
        folder,
        {
          OPAL_SERVER_URL: url,
          OPAL_POLICY_STORE_URL: opa.url,
          OPAL_POLICY_UPDATER_ENABLED: 'false',
          OPAL_INLINE_OPA_ENABLED: 'false',
          OPAL_SHOULD_REPORT_ON_DATA_UPDATES: 'true',
          ...(auth && { OPAL_CLIENT_TOKEN: await mint('client') }),
          ...clientEnv,
        },
        '/openapi.json',
      );
      clients.push(client);
      await eventually(() => {
        if (!client.output().includes('Connected to server')) throw new Error(`Not connected:\n${client.output()}`);
      });
      return { ...client, url: `http://127.0.0.1:${clientPort}` };
    },
    async stop() {
      await Promise.all([server, ...clients].map((peer) => peer.stop()));
      await rm(folder, { recursive: true, force: true });
    },
  };
}
