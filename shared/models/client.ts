import { recordAudit } from '../audit/audit-log.ts';
import { outboundClient } from '../outbound/service-client.ts';
import type { Services } from '../platform/ports.ts';
import { endpointOf, modelIdentity } from './endpoint.ts';
import { ModelError } from './model-error.ts';
import type { Call, Question } from './sdk-calls.ts';
import { loadModelSetting } from './setting.ts';

export interface ModelUse {
  tenant: string;
  purpose: 'classification' | 'indexing' | 'search';
  actor?: string;
  connectionId?: number;
}

/** A tenant's model. Every call is audited, and every failure of it is a `ModelError`. */
export interface Model {
  identity: string;
  ask<Answer>(question: Question<Answer>, timeoutMs: number): Promise<Answer>;
  embedder?: Embedder;
}

interface Embedder {
  name: string;
  identity: string;
  embed(texts: string[], timeoutMs: number): Promise<number[][]>;
}

type SdkCalls = typeof import('./sdk-calls.ts');

export async function findModel(services: Services, use: ModelUse): Promise<Model | undefined> {
  const setting = await loadModelSetting(services, use.tenant);
  if (!setting) return undefined;
  const { key } = setting;
  const endpoint = endpointOf(setting);

  async function call<T>(
    model: string,
    timeoutMs: number,
    send: (sdk: SdkCalls, call: Call) => Promise<T>,
  ): Promise<T> {
    // The SDK is slow to load, and most calls of the API never need it.
    const [sdk, secret] = await Promise.all([
      import('./sdk-calls.ts'),
      key && services.secrets.read<{ apiKey: string }>(key),
    ]);
    const { fetch } = outboundClient(services);
    const tokens = { input: 0, output: 0 };
    let failure: ModelError | undefined;
    try {
      return await send(sdk, { endpoint, apiKey: secret?.apiKey, fetch, timeoutMs, tokens });
    } catch (error) {
      failure = sdk.explainFailure(error, services.clock.now());
      throw failure;
    } finally {
      await recordAudit(services, {
        ...use,
        action: 'model.call',
        outcome: failure ? 'failed' : 'success',
        details: {
          tenant: use.tenant,
          purpose: use.purpose,
          provider: endpoint.provider,
          model,
          tokens: tokens.input + tokens.output,
          input_tokens: tokens.input,
          output_tokens: tokens.output,
          ...(failure && { error: failure.message }),
        },
      });
    }
  }

  function embedderOf(name: string): Embedder {
    return {
      name,
      identity: modelIdentity(endpoint, 'embeddingModel'),
      embed: (texts, timeoutMs) =>
        call(name, timeoutMs, (sdk, access) => sdk.embed(access, name, texts, use.purpose === 'search')),
    };
  }

  return {
    identity: modelIdentity(endpoint, 'model'),
    ask: (question, timeoutMs) => call(endpoint.model, timeoutMs, (sdk, access) => sdk.generate(access, question)),
    embedder: endpoint.embeddingModel ? embedderOf(endpoint.embeddingModel) : undefined,
  };
}

export async function getModel(services: Services, use: ModelUse): Promise<Model> {
  const model = await findModel(services, use);
  if (!model) throw new ModelError('absent', 'No model is set. Set one with PUT /settings/smart-cc.');
  return model;
}
