import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../../shared/json.ts';
import { type DoubleReply, type DoubleRequest, type DoubleServer, startDoubleServer } from '../server.ts';
import { Instance } from './instance.ts';
import { failure, listTable } from './table-api.ts';

const ACCOUNT = { username: 'pipwell', password: 'servicenow-double-password' };
const CLIENT = { client_id: 'servicenow-double-client', client_secret: 'servicenow-double-secret' };
const API_KEY = 'servicenow-double-api-key';

const HIBERNATING: DoubleReply = {
  headers: { 'content-type': 'text/html' },
  body: '<html><body class="instance-hibernating-page">Your instance is hibernating</body></html>',
};

export interface ServiceNowDouble extends DoubleServer {
  instance: Instance;
  /** They can be changed at any time. */
  settings: { largestPage: number; isHibernating: boolean; allowsClientCredentials: boolean };
  /** What a connection to it is made of. */
  configuration: JsonObject;
  credentials: JsonObject;
  oauthCredentials: JsonObject;
  apiKeyCredentials: JsonObject;
}

export async function startServiceNowDouble(
  options: { now?: () => number; port?: number; pageSize?: number } = {},
): Promise<ServiceNowDouble> {
  const instance = new Instance(options.now ?? Date.now);
  const settings = { largestPage: options.pageSize ?? Infinity, isHibernating: false, allowsClientCredentials: true };
  const authorizations = new Set([`Basic ${btoa(`${ACCOUNT.username}:${ACCOUNT.password}`)}`]);

  function issueToken(form: URLSearchParams): DoubleReply {
    const isClient = form.get('client_id') === CLIENT.client_id && form.get('client_secret') === CLIENT.client_secret;
    if (!isClient || form.get('grant_type') !== 'client_credentials' || !settings.allowsClientCredentials) {
      return { status: 401, json: { error: 'server_error', error_description: 'access_denied' } };
    }
    const token = randomUUID();
    authorizations.add(`Bearer ${token}`);
    return { json: { access_token: token, token_type: 'Bearer', scope: 'useraccount', expires_in: 1799 } };
  }

  function handle(request: DoubleRequest): DoubleReply {
    if (settings.isHibernating) return HIBERNATING;
    if (request.path === '/oauth_token.do') return issueToken(new URLSearchParams(request.body));
    if (!authorizations.has(request.headers.authorization ?? '') && request.headers['x-sn-apikey'] !== API_KEY) {
      return failure(401, 'User Not Authenticated');
    }
    const [, table] = /^\/api\/now\/table\/(\w+)$/.exec(request.path) ?? [];
    if (!table) return failure(400, 'Requested URI does not represent any resource');
    return listTable(instance, table, request, settings.largestPage);
  }

  const server = await startDoubleServer(handle, { port: options.port });
  return Object.assign(server, {
    instance,
    settings,
    configuration: { instance_url: server.url },
    credentials: ACCOUNT,
    oauthCredentials: { oauth_token: CLIENT },
    apiKeyCredentials: { api_key: API_KEY },
  });
}
