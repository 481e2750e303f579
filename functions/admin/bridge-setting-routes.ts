import * as z from 'zod';
import { API_ROOT, defineRoute, json, type Reply, type Route } from '../../shared/api/route.ts';
import { listConnections } from '../../shared/connections/store.ts';
import { pastedBaseUrl, pastedSecret } from '../../shared/connectors/kit/pasted.ts';
import { queueEventWork } from '../../shared/messages.ts';
import type { Services } from '../../shared/platform/ports.ts';
import {
  type BridgeSetting,
  externalSourceUrl,
  readBridgeSetting,
  removeBridge,
  saveBridgeSetting,
} from '../../shared/publishing/bridge-setting.ts';

const tag = 'Policy Bridge';
const path = `${API_ROOT}/settings/policy-bridge`;

const settingSchema = z.object({
  url: z.string().nullable(),
  has_token: z.boolean(),
  extra_topics: z.array(z.string()),
  external_source_url: z.string().describe("For OPAL's OPAL_DATA_CONFIG_SOURCES. It holds a secret."),
});

const topic = z
  .string()
  .trim()
  .min(1)
  .max(100)
  .refine((text) => !text.includes('::'), 'must not hold "::", which OPAL reserves');

async function settingReply(services: Services, tenant: string, setting: BridgeSetting): Promise<Reply> {
  return json({
    url: setting.url ?? null,
    has_token: setting.tokenSecret !== undefined,
    extra_topics: setting.extraTopics,
    external_source_url: await externalSourceUrl(services, tenant, setting),
  });
}

export const bridgeSettingRoutes: Route[] = [
  defineRoute({
    method: 'GET',
    path,
    access: 'admin',
    tag,
    summary: "Get the tenant's bridge, and the URL to give OPAL",
    replies: { 200: settingSchema },
    handle: async ({ services, caller: { tenant } }) =>
      settingReply(services, tenant, await readBridgeSetting(services, tenant)),
  }),
  defineRoute({
    method: 'PUT',
    path,
    access: 'admin',
    tag,
    summary: "Set the tenant's bridge",
    audit: 'settings.policy_bridge',
    body: z.object({
      url: pastedBaseUrl.refine((url) => url.length <= 2000, 'is too long'),
      token: pastedSecret
        .max(8000)
        .nullish()
        .describe("A datasource token or OPAL's master token. Left out, the stored one stays."),
      extra_topics: z.array(topic).max(10).nullish(),
      rotate_secret: z.boolean().optional().describe('Revokes external_source_url and gives a new one.'),
    }),
    replies: { 200: settingSchema },
    async handle({ services, caller: { tenant }, body, note }) {
      note({ details: { url: body.url, fields: Object.keys(body) } });
      const { url, token, extra_topics, rotate_secret } = body;
      const setting = await saveBridgeSetting(services, tenant, {
        url,
        token,
        extraTopics: extra_topics ?? undefined,
        rotateSecret: rotate_secret,
      });
      const connections = await listConnections(services, tenant);
      await Promise.all(connections.map(({ id }) => queueEventWork(services, { type: 'announce', connectionId: id })));
      return settingReply(services, tenant, setting);
    },
  }),
  defineRoute({
    method: 'DELETE',
    path,
    access: 'admin',
    tag,
    summary: 'Stop pushing to the bridge',
    audit: 'settings.policy_bridge_remove',
    replies: { 204: null },
    async handle({ services, caller }) {
      await removeBridge(services, caller.tenant);
      return { status: 204 };
    },
  }),
];
