import { randomUUID } from 'node:crypto';
import { SECOND } from '../../../shared/time.ts';
import {
  type DoubleReply,
  type DoubleRequest,
  type DoubleServer,
  type DoubleServerOptions,
  startDoubleServer,
} from '../server.ts';
import { ExportJobs, type ExportSettings } from './export-jobs.ts';
import { apiError } from './paging.ts';
import { ALL_SCOPES, read } from './routes.ts';
import { Auth0Tenant } from './tenant.ts';

const CLIENT = { client_id: 'double-auth0-client', client_secret: 'double-auth0_secret-4kZ' };
const JOBS = '/api/v2/jobs/';

/** How the double behaves. Tests may change it at any time. */
interface Auth0Settings extends ExportSettings {
  pageSize: number;
  /** What the application was granted. With none, it is not authorized for the API at all. */
  scopes: string[];
  callsPerSecond: number;
  /** The API's identifier, which behind a custom domain is not the origin's. */
  audience?: string;
}

export interface Auth0Double extends DoubleServer {
  tenant: Auth0Tenant;
  settings: Auth0Settings;
  /** The host of export files. */
  files: DoubleServer;
  /** What a connection to it is made with. */
  configuration: { domain: string };
  credentials: { oauth_token: typeof CLIENT };
}

function tokenRefusal({ body, url }: DoubleRequest, settings: Auth0Settings): DoubleReply | undefined {
  const form = new URLSearchParams(body);
  const refusal = (status: number, description: string): DoubleReply => ({
    status,
    json: { error: 'access_denied', error_description: description },
  });
  if (Object.entries(CLIENT).some(([name, value]) => form.get(name) !== value)) return refusal(401, 'Unauthorized');
  if (form.get('grant_type') !== 'client_credentials') return refusal(403, 'Grant type not allowed for the client.');
  const audience = form.get('audience');
  if (audience !== (settings.audience ?? `${url.origin}/api/v2/`)) {
    return refusal(403, `Service not enabled within domain: ${audience}`);
  }
  return settings.scopes.length > 0 ? undefined : refusal(403, `Client is not authorized to access "${audience}".`);
}

/** Auth0's token endpoint and Management API. */
export async function startAuth0Double(
  options: DoubleServerOptions & Partial<Auth0Settings> = {},
): Promise<Auth0Double> {
  const settings: Auth0Settings = {
    pageSize: 50,
    scopes: ALL_SCOPES,
    callsPerSecond: Number.POSITIVE_INFINITY,
    exportPolls: 1,
    exportOutcome: 'completed',
    now: Date.now,
    ...options,
  };
  const tenant = new Auth0Tenant();
  const jobs = new ExportJobs(settings);
  const tokens = new Set<string>();
  let usage = { second: 0, calls: 0 };

  function issueToken(): DoubleReply {
    const token = randomUUID();
    tokens.add(`Bearer ${token}`);
    return {
      json: { access_token: token, token_type: 'Bearer', expires_in: 86_400, scope: settings.scopes.join(' ') },
    };
  }

  function rateLimit(): DoubleReply | undefined {
    const second = Math.floor(settings.now() / SECOND);
    usage = { second, calls: second === usage.second ? usage.calls + 1 : 1 };
    if (usage.calls <= settings.callsPerSecond) return undefined;
    const headers = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(second + 1) };
    return { ...apiError(429, 'Global limit has been reached'), headers };
  }

  function manage({ path, url, body }: DoubleRequest): DoubleReply {
    if (path === `${JOBS}users-exports`) return jobs.start(tenant, body);
    return path.startsWith(JOBS) ? jobs.read(path.slice(JOBS.length), files.url) : read(tenant, settings, url);
  }

  const files = await startDoubleServer((request) => jobs.download(request));
  const server = await startDoubleServer((request) => {
    if (request.path === '/oauth/token') return tokenRefusal(request, settings) ?? issueToken();
    if (!tokens.has(request.headers.authorization ?? '')) return apiError(401, 'Invalid token');
    return rateLimit() ?? manage(request);
  }, options);

  const closeApi = server.close;
  return Object.assign(server, {
    tenant,
    settings,
    files,
    configuration: { domain: server.url },
    credentials: { oauth_token: CLIENT },
    async close() {
      await Promise.all([closeApi(), files.close()]);
    },
  });
}
