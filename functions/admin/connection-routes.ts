import * as z from 'zod';
import { pageByOffset, pageQuery, pageReply } from '../../shared/api/paging.ts';
import { notFound } from '../../shared/api/problem.ts';
import { API_ROOT, CONNECTION_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { createConnection } from '../../shared/connections/create.ts';
import { connectionChange, connectionInput, sourceInput } from '../../shared/connections/input.ts';
import { checkHealth, healthSchema, testResultSchema, testSource } from '../../shared/connections/live-checks.ts';
import { deleteConnection } from '../../shared/connections/purge.ts';
import { loadConfiguration, pageConnections } from '../../shared/connections/store.ts';
import { templateSchema, viewTemplate } from '../../shared/connections/templates.ts';
import { updateConnection } from '../../shared/connections/update.ts';
import { connectionSchema, viewConnection } from '../../shared/connections/view.ts';
import { connectors, findConnector } from '../../shared/connectors/registry.ts';

const tag = 'Connections';

export const connectionRoutes: Route[] = [
  defineRoute({
    method: 'POST',
    path: `${API_ROOT}/connections`,
    access: 'write',
    tag,
    summary: 'Create a connection, without contacting the source',
    audit: 'connection.create',
    body: connectionInput,
    replies: { 201: connectionSchema.extend({ webhook_secret: z.string().optional() }) },
    async handle({ services, caller, body, note }) {
      const { connection, madeWebhookSecret } = await createConnection(services, caller.tenant, body);
      note({ connectionId: connection.id, details: { provider: connection.provider } });
      const view = await viewConnection(services, connection, await loadConfiguration(services, connection));
      return json({ ...view, webhook_secret: madeWebhookSecret }, 201, {
        location: `${API_ROOT}/connections/${connection.id}`,
      });
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/connections`,
    access: 'read',
    tag,
    summary: 'List the connections, without very long configuration values',
    query: pageQuery,
    replies: { 200: z.array(connectionSchema) },
    async handle(context) {
      const { services, caller, query } = context;
      const page = await pageConnections(services, caller.tenant, query);
      const items = await Promise.all(page.items.map((connection) => viewConnection(services, connection)));
      return pageReply(context, { ...page, items });
    },
  }),
  defineRoute({
    method: 'GET',
    path: CONNECTION_ROOT,
    access: 'read',
    tag,
    summary: 'Get a connection',
    replies: { 200: connectionSchema },
    async handle({ services, connection }) {
      const found = await connection();
      return json(await viewConnection(services, found, await loadConfiguration(services, found)));
    },
  }),
  defineRoute({
    method: 'PUT',
    path: CONNECTION_ROOT,
    access: 'write',
    tag,
    summary: 'Change the fields that are sent',
    audit: 'connection.update',
    body: connectionChange,
    replies: { 200: connectionSchema },
    async handle({ services, connection, body, note }) {
      note({ details: { fields: Object.keys(body) } });
      const updated = await updateConnection(services, await connection(), body);
      return json(await viewConnection(services, updated, await loadConfiguration(services, updated)));
    },
  }),
  defineRoute({
    method: 'DELETE',
    path: CONNECTION_ROOT,
    access: 'write',
    tag,
    summary: 'Delete a connection, and remove its data from the engines',
    audit: 'connection.delete',
    replies: { 204: null },
    async handle({ services, connection }) {
      await deleteConnection(services, await connection());
      return { status: 204 };
    },
  }),
  defineRoute({
    method: 'POST',
    path: `${API_ROOT}/connections/test`,
    access: 'write',
    tag,
    summary: "Try a configuration and read the source's schema, storing nothing",
    audit: 'connection.test',
    body: sourceInput.partial({ connection_type: true }),
    replies: { 200: testResultSchema },
    async handle({ services, caller, body, note }) {
      const result = await testSource(services, caller.tenant, body);
      note({ details: { provider: body.provider, connected: result.success } });
      return json(result);
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${CONNECTION_ROOT}/health`,
    access: 'read',
    tag,
    summary: 'Call the source and say how it answered',
    replies: { 200: healthSchema },
    handle: async ({ services, caller, connection }) =>
      json(await checkHealth(services, await connection(), caller.actor)),
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/integration-templates`,
    access: 'read',
    tag,
    summary: 'List what each provider needs',
    query: pageQuery,
    replies: { 200: z.array(templateSchema) },
    handle: async (context) => pageReply(context, pageByOffset(connectors, context.query), viewTemplate),
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/integration-templates/{id}`,
    access: 'read',
    tag,
    summary: "Get one provider's template",
    replies: { 200: templateSchema },
    async handle({ request }) {
      const connector = findConnector(request.params.id ?? '');
      if (!connector) throw notFound('That template');
      return json(viewTemplate(connector));
    },
  }),
];
