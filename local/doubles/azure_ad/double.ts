import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../../shared/json.ts';
import {
  type DoubleReply,
  type DoubleRequest,
  type DoubleServer,
  type DoubleServerOptions,
  startDoubleServer,
} from '../server.ts';
import { batch, type GraphState, read } from './routes.ts';
import { type EntraSettings, graphError } from './shapes.ts';
import { EntraTenant } from './tenant.ts';

const TENANT_ID = '7a1c2d3e-0000-4000-8000-00000000c0de';
const CLIENT = { client_id: '5b9f8e7d-0000-4000-8000-0000000000a1', client_secret: 'double~entra.secret_8Q' };
const TOKEN_PATH = /^\/([^/]+)\/oauth2\/v2\.0\/token$/;

export interface EntraDouble extends DoubleServer, GraphState {
  /** What a connection to it is made with. */
  configuration: JsonObject;
  credentials: { oauth_token: typeof CLIENT };
  revokeTokens(): void;
}

function tokenRefusal({ settings }: GraphState, { path, body, url }: DoubleRequest): DoubleReply | undefined {
  const form = new URLSearchParams(body);
  const refusal = (status: number, error: string, code: number): DoubleReply => ({
    status,
    json: {
      error,
      error_description: `AADSTS${code}: The request was refused.\r\nTrace ID: double`,
      error_codes: [code],
    },
  });
  if (TOKEN_PATH.exec(path)?.[1] !== TENANT_ID) return refusal(400, 'invalid_request', 90002);
  if (form.get('grant_type') !== 'client_credentials') return refusal(400, 'unsupported_grant_type', 70003);
  if (form.get('client_id') !== CLIENT.client_id) return refusal(400, 'unauthorized_client', 700016);
  if (form.get('client_secret') !== CLIENT.client_secret) return refusal(401, 'invalid_client', 7000215);
  if (settings.secretHasExpired) return refusal(401, 'invalid_client', 7000222);
  return form.get('scope') === `${url.origin}/.default` ? undefined : refusal(400, 'invalid_scope', 70011);
}

/** Entra ID's token endpoint and Microsoft Graph, on one port. */
export async function startEntraDouble(
  options: DoubleServerOptions & Partial<EntraSettings> = {},
): Promise<EntraDouble> {
  const permissions = ['User.Read.All', 'GroupMember.Read.All'];
  const settings = {
    pageSize: 999,
    permissions,
    replayedChanges: 0,
    throttledItems: 0,
    retryAfter: '2.128',
    ...options,
  };
  const state = { tenant: new EntraTenant(), settings };
  const tokens = new Set<string>();

  /** Also for an app that has no consent at all. */
  function issueToken(): DoubleReply {
    const token = randomUUID();
    tokens.add(`Bearer ${token}`);
    return { json: { token_type: 'Bearer', expires_in: 3599, access_token: token } };
  }

  const server = await startDoubleServer((request) => {
    if (request.method === 'POST' && TOKEN_PATH.test(request.path)) return tokenRefusal(state, request) ?? issueToken();
    if (!tokens.has(request.headers.authorization ?? '')) {
      return graphError(401, 'InvalidAuthenticationToken', 'The access token is not valid.');
    }
    return request.path === '/v1.0/$batch' ? batch(state, request.url.origin, request.body) : read(state, request.url);
  }, options);

  return Object.assign(server, state, {
    configuration: {
      tenant_id: TENANT_ID,
      graph_url: server.url,
      token_url: `${server.url}/${TENANT_ID}/oauth2/v2.0/token`,
    },
    credentials: { oauth_token: CLIENT },
    revokeTokens: () => tokens.clear(),
  });
}
