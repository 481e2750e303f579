import * as z from 'zod';
import { API_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { redoWithNewModel } from '../../shared/discovery/watched-tables.ts';
import { PROVIDERS } from '../../shared/models/endpoint.ts';
import {
  deleteModelSetting,
  loadModelSetting,
  type ModelSetting,
  modelSettingInput,
  saveModelSetting,
} from '../../shared/models/setting.ts';

const settingRoute = { path: `${API_ROOT}/settings/smart-cc`, access: 'admin', tag: 'Discovery and search' } as const;

const settingView = z.object({
  tenant_id: z.string(),
  llm_provider: z.enum(PROVIDERS).nullable(),
  custom_api_url: z.string().nullable(),
  model: z.string().nullable(),
  embedding_model: z.string().nullable(),
  has_api_key: z.boolean(),
});

function viewOf(tenant: string, setting: ModelSetting | undefined): z.infer<typeof settingView> {
  return {
    tenant_id: tenant,
    llm_provider: setting?.provider ?? null,
    custom_api_url: setting?.url ?? null,
    model: setting?.model ?? null,
    embedding_model: setting?.embeddingModel ?? null,
    has_api_key: setting?.key !== undefined,
  };
}

export const modelRoutes: Route[] = [
  defineRoute({
    ...settingRoute,
    method: 'GET',
    summary: "Read the tenant's model setting, without its key",
    replies: { 200: settingView },
    handle: async ({ services, caller }) =>
      json(viewOf(caller.tenant, await loadModelSetting(services, caller.tenant))),
  }),
  defineRoute({
    ...settingRoute,
    method: 'PUT',
    summary: "Replace the tenant's model setting",
    audit: 'model_setting.update',
    body: modelSettingInput,
    replies: { 200: settingView },
    async handle({ services, caller, body, note }) {
      const view = viewOf(caller.tenant, await saveModelSetting(services, caller.tenant, body));
      note({ details: view });
      await redoWithNewModel(services, caller.tenant);
      return json(view);
    },
  }),
  defineRoute({
    ...settingRoute,
    method: 'DELETE',
    summary: "Remove the tenant's model setting and its key",
    audit: 'model_setting.delete',
    replies: { 204: null },
    async handle({ services, caller }) {
      await deleteModelSetting(services, caller.tenant);
      return { status: 204 };
    },
  }),
];
