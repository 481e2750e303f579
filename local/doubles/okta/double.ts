import { randomUUID } from 'node:crypto';
import { MINUTE, SECOND } from '../../../shared/time.ts';
import {
  type DoubleReply,
  type DoubleRequest,
  type DoubleServer,
  type DoubleServerOptions,
  startDoubleServer,
} from '../server.ts';
import { OktaOrg, type OrgOptions } from './org.ts';
import { oktaError, type RouteSettings, route } from './routes.ts';
import { type OktaApp, TokenServer } from './token-server.ts';

interface OktaSettings extends RouteSettings {
  apiToken: string;
  /** Without one, the list of users is empty and every other route is forbidden. */
  hasAdminRole: boolean;
  /** Requests a minute for each endpoint. Default: more than anybody can send. */
  rateLimit: number;
}

export interface OktaDoubleOptions extends Partial<OktaSettings>, OrgOptions, DoubleServerOptions {
  apps?: OktaApp[];
}

export interface OktaDouble extends DoubleServer {
  /** The data, and the methods that change it. */
  org: OktaOrg;
  /** These can be changed at any time. */
  settings: OktaSettings;
  tokens: TokenServer;
  /** What `POST /connections` needs to reach this double, besides a name. */
  connection: {
    connection_type: 'identity';
    provider: 'okta';
    configuration: { domain: string };
    credentials: { api_token: string };
  };
  /** How many requests were answered with 429. */
  throttled(): number;
}

const SCOPE_BY_ROUTE: Record<string, string> = { meta: 'schemas' };
const FORBIDDEN = oktaError(403, 'E0000006', 'You do not have permission to perform the requested action');

/** A stateful stand-in for an Okta org: the management API's reads, the System Log and the token endpoint. */
export async function startOktaDouble(options: OktaDoubleOptions = {}): Promise<OktaDouble> {
  const org = new OktaOrg(options);
  const tokens = new TokenServer(options.apps ?? [], org.now);
  const settings: OktaSettings = { apiToken: 'okta-double-api-token', hasAdminRole: true, rateLimit: 1e7, ...options };
  const windows = new Map<string, { endsAt: number; used: number }>();
  let throttled = 0;

  function spend(path: string): { isAllowed: boolean; headers: Record<string, string> } {
    const endpoint = path.replace(/^(\/api\/v1\/\w+\/).*/, '$1');
    const current = windows.get(endpoint);
    const window = current && current.endsAt > org.now() ? current : { endsAt: org.now() + MINUTE, used: 0 };
    windows.set(endpoint, window);
    window.used++;
    const headers = {
      'x-rate-limit-limit': String(settings.rateLimit),
      'x-rate-limit-remaining': String(Math.max(0, settings.rateLimit - window.used)),
      'x-rate-limit-reset': String(Math.ceil(window.endsAt / SECOND)),
    };
    return { isAllowed: window.used <= settings.rateLimit, headers };
  }

  async function answer(request: DoubleRequest): Promise<DoubleReply> {
    if (request.method === 'POST' && request.path === '/oauth2/v1/token') return tokens.issue(request);
    if (request.method !== 'GET' || !request.path.startsWith('/api/v1/'))
      return oktaError(404, 'E0000007', 'Not found');
    if (request.headers.authorization !== `SSWS ${settings.apiToken}`) {
      const scopes = await tokens.scopesOf(request);
      if (!scopes) return oktaError(401, 'E0000011', 'Invalid token provided');
      const area = request.path.split('/')[3] ?? '';
      if (!scopes.includes(`okta.${SCOPE_BY_ROUTE[area] ?? area}.read`)) return FORBIDDEN;
    }
    if (!settings.hasAdminRole) return request.path === '/api/v1/users' ? { json: [] } : FORBIDDEN;

    const { isAllowed, headers } = spend(request.path);
    if (!isAllowed) throttled++;
    const reply = isAllowed ? route(org, settings, request) : oktaError(429, 'E0000047', 'Rate limit exceeded.');
    return { ...reply, headers: { ...reply.headers, ...headers } };
  }

  const server = await startDoubleServer(async (request) => {
    const reply = await answer(request);
    const headers = { date: new Date(org.now()).toUTCString(), 'x-okta-request-id': randomUUID(), ...reply.headers };
    return { ...reply, headers };
  }, options);

  const connection = {
    connection_type: 'identity',
    provider: 'okta',
    configuration: { domain: server.url },
    credentials: { api_token: settings.apiToken },
  } as const;
  return Object.assign(server, { org, settings, tokens, connection, throttled: () => throttled });
}
