import * as z from 'zod';
import { invalid } from '../../shared/api/problem.ts';
import { API_ROOT, defineRoute, json, type Reply, type Route } from '../../shared/api/route.ts';
import type { Connection } from '../../shared/connections/connection.ts';
import { findConnection, getConnection, parseConnectionId } from '../../shared/connections/store.ts';
import { optional, pastedInteger } from '../../shared/connectors/kit/pasted.ts';
import {
  type Authorized,
  BROWSER_CALLBACK_ROOT,
  finishAuthorization,
  refreshNow,
  startAuthorization,
} from '../../shared/oauth/flows.ts';
import { connectionIdOf, invalidState } from '../../shared/oauth/state.ts';
import { timestamp } from '../../shared/time.ts';

const TAG = 'OAuth';
const connectionId = pastedInteger(0, Number.MAX_SAFE_INTEGER);
const state = z.string().min(1).max(2048);
const code = z.string().min(1).max(8192);

const refreshedSchema = z.object({
  success: z.literal(true),
  connection_id: z.int(),
  token_expires_at: z.iso.datetime(),
});
const authorizedSchema = refreshedSchema.extend({
  provider: z.string(),
  user_info: z.object({ id: z.string().nullable(), email: z.string().nullable(), name: z.string().nullable() }),
});

function authorizedReply(connection: Connection, { userInfo, expiresAt }: Authorized): Reply {
  return json({
    success: true,
    provider: connection.provider,
    connection_id: connection.id,
    user_info: userInfo,
    token_expires_at: timestamp(expiresAt),
  });
}

export const oauthRoutes: Route[] = [
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/oauth/authorize/{provider}`,
    access: 'write',
    tag: TAG,
    summary: 'Start a browser authorization',
    audit: 'oauth.authorize',
    query: z.object({
      connection_id: connectionId,
      redirect_uri: optional(z.url({ protocol: /^https?$/ }).max(2048)),
    }),
    replies: {
      200: z.object({ authorization_url: z.string(), state: z.string(), provider: z.string(), connection_id: z.int() }),
    },
    async handle({ services, request, caller, query, note }) {
      const connection = await getConnection(services, caller.tenant, query.connection_id);
      const { id, provider } = connection;
      note({ connectionId: id });
      if (provider !== request.params.provider) {
        throw invalid({ path: 'provider', message: `the provider of connection ${id} is ${provider}` });
      }
      const flow = await startAuthorization(services, connection, {
        actor: caller.actor,
        redirectUri: query.redirect_uri,
      });
      return json({ authorization_url: flow.url, state: flow.state, provider, connection_id: id });
    },
  }),

  defineRoute({
    method: 'POST',
    path: `${API_ROOT}/oauth/callback/{provider}`,
    access: 'write',
    tag: TAG,
    summary: 'Finish a browser authorization with the code that came back',
    audit: 'oauth.callback',
    body: z.object({ code, state, connection_id: connectionId }),
    replies: { 200: authorizedSchema },
    async handle({ services, request, caller, body, note }) {
      const connection = await getConnection(services, caller.tenant, body.connection_id);
      note({ connectionId: connection.id });
      if (connection.provider !== request.params.provider) throw invalidState();
      return authorizedReply(connection, await finishAuthorization(services, connection, body));
    },
  }),

  defineRoute({
    method: 'GET',
    path: `${BROWSER_CALLBACK_ROOT}/{provider}`,
    access: 'own',
    tag: TAG,
    summary: 'The default redirect URI: finish a browser authorization on its state alone',
    audit: 'oauth.callback',
    query: z.object({ state, code: optional(code), error: optional(z.string()) }),
    replies: { 200: authorizedSchema },
    async handle({ services, request, query, note }) {
      const id = connectionIdOf(query.state);
      const connection = id === undefined ? undefined : await findConnection(services, id);
      if (!connection || connection.provider !== request.params.provider) throw invalidState();
      note({ tenant: connection.tenant, connectionId: connection.id });
      const authorized = await finishAuthorization(services, connection, query);
      note({ actor: authorized.actor });
      return authorizedReply(connection, authorized);
    },
  }),

  defineRoute({
    method: 'POST',
    path: `${API_ROOT}/oauth/refresh/{connection_id}`,
    access: 'write',
    tag: TAG,
    summary: "Renew a connection's access token now",
    audit: 'oauth.refresh',
    replies: { 200: refreshedSchema },
    async handle({ services, request, caller, note }) {
      const connection = await getConnection(services, caller.tenant, parseConnectionId(request.params.connection_id));
      note({ connectionId: connection.id });
      const expiresAt = await refreshNow(services, connection);
      return json({ success: true, connection_id: connection.id, token_expires_at: timestamp(expiresAt) });
    },
  }),
];
