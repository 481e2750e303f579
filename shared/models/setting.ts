import * as z from 'zod';
import { invalid, Problem } from '../api/problem.ts';
import { ConflictError, type Key, type SecretRef, type Services } from '../platform/ports.ts';
import { bedrockRegionOf, type ModelChoice, PROVIDERS } from './endpoint.ts';

/** A tenant's one model setting. Each key has a secret of its own, so a key and its URL change together. */
export interface ModelSetting extends ModelChoice {
  key?: SecretRef;
}

function holdsNoSecret(text: string): boolean {
  const url = URL.parse(text);
  return !url || (!url.username && !url.password && [...url.searchParams.keys()].every((key) => key === 'api-version'));
}

/** A form sends an empty text for a field that was left alone. */
function optional(schema: z.ZodType<string, string>): z.ZodType<string | null | undefined> {
  return z.preprocess((value) => (typeof value === 'string' ? value.trim() || undefined : value), schema.nullish());
}

const modelName = z.string().regex(/^(?!.*\.\.)\w[\w.:/@+-]{0,255}$/, 'is not the name of a model');

export const modelSettingInput = z.object({
  tenant_id: optional(z.string()),
  llm_provider: z.enum(PROVIDERS),
  custom_api_key: optional(z.string().regex(/^[ -~]{1,8192}$/, 'must be one line of ASCII text')),
  custom_api_url: optional(
    z
      .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
      .max(2048)
      .refine(holdsNoSecret, 'must hold no user, password or query. Send the key as custom_api_key'),
  ),
  model: optional(modelName),
  embedding_model: optional(modelName),
});
type ModelSettingInput = z.infer<typeof modelSettingInput>;

function settingKey(tenant: string): Key {
  return { partition: `model#${tenant}`, sort: 'smart_cc_settings' };
}

export async function loadModelSetting(services: Services, tenant: string): Promise<ModelSetting | undefined> {
  return (await services.table.get<ModelSetting>(settingKey(tenant)))?.value;
}

function mayGoWithoutKey(services: Services, { provider, url }: ModelChoice): boolean {
  if (provider !== 'bedrock') return provider === 'custom';
  // With no key, calls carry the deployment's own role, which only AWS may see.
  if (url === undefined || bedrockRegionOf(url)) return true;
  return services.settings.egress.allowLoopback && ['127.0.0.1', 'localhost'].includes(new URL(url).hostname);
}

/** The stored key, if the request leaves it in place. A null key removes it. */
function keptKey(input: ModelSettingInput, choice: ModelChoice, stored?: ModelSetting): SecretRef | undefined {
  if (input.custom_api_key !== undefined || !stored?.key) return undefined;
  if (stored.provider === choice.provider && stored.url === choice.url) return stored.key;
  throw invalid({ path: 'custom_api_key', message: 'must be sent again when llm_provider or custom_api_url changes' });
}

function choiceOf(tenant: string, input: ModelSettingInput): ModelChoice {
  const provider = input.llm_provider;
  if (input.tenant_id && input.tenant_id !== tenant) {
    throw invalid({ path: 'tenant_id', message: `must be the credential's tenant, ${tenant}, or be left out` });
  }
  if (!input.custom_api_url && (provider === 'azure' || provider === 'custom')) {
    throw invalid({ path: 'custom_api_url', message: `is required for ${provider}` });
  }
  return {
    provider,
    url: input.custom_api_url ?? undefined,
    model: input.model ?? undefined,
    embeddingModel: input.embedding_model ?? undefined,
  };
}

export async function saveModelSetting(
  services: Services,
  tenant: string,
  input: ModelSettingInput,
): Promise<ModelSetting> {
  const choice = choiceOf(tenant, input);
  const stored = await services.table.get<ModelSetting>(settingKey(tenant));
  const kept = keptKey(input, choice, stored?.value);
  if (!kept && !input.custom_api_key && !mayGoWithoutKey(services, choice)) {
    throw invalid({ path: 'custom_api_key', message: `is required for ${choice.provider} at this URL` });
  }

  const created = input.custom_api_key
    ? await services.secrets.create('model', { apiKey: input.custom_api_key })
    : undefined;
  const setting = { ...choice, key: created ?? kept };
  try {
    await services.table.put(settingKey(tenant), setting, { ifVersion: stored?.version ?? null });
  } catch (error) {
    if (!(error instanceof ConflictError)) throw error;
    if (created) await services.secrets.delete(created);
    throw new Problem(409, 'conflict', 'Another request changed the setting at the same time. Send it again.');
  }
  if (stored?.value.key && !kept) await services.secrets.delete(stored.value.key);
  return setting;
}

export async function deleteModelSetting(services: Services, tenant: string): Promise<void> {
  const stored = await loadModelSetting(services, tenant);
  await services.table.delete(settingKey(tenant));
  if (stored?.key) await services.secrets.delete(stored.key);
}
