import * as z from 'zod';
import { type ApiKey, createApiKey, listApiKeys, revokeApiKey } from '../../shared/access/api-keys.ts';
import { SCOPES, TENANT_PATTERN } from '../../shared/access/caller.ts';
import { pageByOffset, pageQuery, pageReply } from '../../shared/api/paging.ts';
import { invalid } from '../../shared/api/problem.ts';
import { API_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { instant } from '../../shared/api/schemas.ts';
import { listAudit, OUTCOMES } from '../../shared/audit/audit-log.ts';
import { optionalTimestamp, timestamp } from '../../shared/time.ts';

const tag = 'Administration';
const tenantId = z.string().regex(TENANT_PATTERN, 'must be up to 64 letters, digits, dots, dashes or underscores');

const keySchema = z.object({
  key_id: z.string(),
  name: z.string(),
  scopes: z.array(z.enum(SCOPES)),
  tenant_id: z.string(),
  created_at: z.iso.datetime(),
  expires_at: z.iso.datetime().nullable(),
});

function viewKey({ id, name, scopes, tenant, createdAt, expiresAt }: ApiKey): z.infer<typeof keySchema> {
  return {
    key_id: id,
    name,
    scopes,
    tenant_id: tenant,
    created_at: timestamp(createdAt),
    expires_at: optionalTimestamp(expiresAt),
  };
}

export const accessRoutes: Route[] = [
  defineRoute({
    method: 'POST',
    path: `${API_ROOT}/api-keys`,
    access: 'admin',
    tag,
    summary: 'Make an API key, which is shown only this once',
    audit: 'api_key.create',
    body: z.object({
      name: z.string().trim().min(1).max(200),
      scopes: z.array(z.enum(SCOPES)).min(1).max(20),
      expires_at: instant.nullish(),
      tenant_id: tenantId.nullish(),
    }),
    replies: { 201: keySchema.extend({ key: z.string() }) },
    async handle({ services, caller, body, note }) {
      const expiresAt = body.expires_at ?? undefined;
      if ((expiresAt ?? Infinity) <= services.clock.now())
        throw invalid({ path: 'expires_at', message: 'must be in the future' });
      const tenant = body.tenant_id ?? caller.tenant;
      const { apiKey, secret } = await createApiKey(services, caller, {
        tenant,
        name: body.name,
        scopes: body.scopes,
        expiresAt,
      });
      note({ details: { key_id: apiKey.id, name: apiKey.name, scopes: apiKey.scopes, tenant_id: tenant } });
      return json({ ...viewKey(apiKey), key: secret }, 201);
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/api-keys`,
    access: 'admin',
    tag,
    summary: "List a tenant's keys",
    query: pageQuery.extend({ tenant_id: tenantId.optional() }),
    replies: { 200: z.array(keySchema) },
    async handle(context) {
      const { services, caller, query } = context;
      return pageReply(
        context,
        pageByOffset(await listApiKeys(services, caller, query.tenant_id ?? caller.tenant), query),
        viewKey,
      );
    },
  }),
  defineRoute({
    method: 'DELETE',
    path: `${API_ROOT}/api-keys/{key_id}`,
    access: 'admin',
    tag,
    summary: 'Revoke a key, at once',
    audit: 'api_key.delete',
    replies: { 204: null },
    async handle({ services, caller, request, note }) {
      const id = request.params.key_id ?? '';
      await revokeApiKey(services, caller, id);
      note({ details: { key_id: id } });
      return { status: 204 };
    },
  }),
  defineRoute({
    method: 'GET',
    path: `${API_ROOT}/audit-log`,
    access: 'admin',
    tag,
    summary: "List the tenant's audit entries, newest first",
    query: pageQuery.extend({
      actor: z.string().optional(),
      action: z.string().optional(),
      connection_id: z.coerce.number().int().optional(),
      outcome: z.enum(OUTCOMES).optional(),
      at: z.string().optional().describe('The start of a time, such as 2026-03-02.'),
      details: z.string().optional().describe('Text that the details contain.'),
      since: instant.optional(),
      until: instant.optional(),
    }),
    replies: {
      200: z.array(
        z.object({
          at: z.iso.datetime(),
          actor: z.string(),
          action: z.string(),
          connection_id: z.int().nullable(),
          outcome: z.enum(OUTCOMES),
          details: z.record(z.string(), z.unknown()),
        }),
      ),
    },
    handle: async (context) =>
      pageReply(context, await listAudit(context.services, context.caller.tenant, context.query)),
  }),
];
