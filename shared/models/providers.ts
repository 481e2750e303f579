import { createAmazonBedrock } from '@ai-sdk/amazon-bedrock';
import { createAnthropic } from '@ai-sdk/anthropic';
import { createAzure } from '@ai-sdk/azure';
import { createGoogleGenerativeAI } from '@ai-sdk/google';
import { createOpenAI } from '@ai-sdk/openai';
import { createOpenAICompatible } from '@ai-sdk/openai-compatible';
import type { EmbeddingModel, LanguageModel } from 'ai';
import { bedrockRegionOf, type Endpoint, ownRegion } from './endpoint.ts';

/** Never a plain model name: the SDK would send that to its maker's gateway. */
interface SdkProvider {
  languageModel(id: string): Exclude<LanguageModel, string>;
  embeddingModel(id: string): Exclude<EmbeddingModel, string>;
}

export interface Access {
  endpoint: Endpoint;
  apiKey?: string;
  fetch: typeof fetch;
}

export function sdkProvider({ endpoint, apiKey = '', fetch }: Access): SdkProvider {
  // Given no key or URL at all, the SDK would take them from the environment.
  const options = { baseURL: endpoint.baseUrl, apiKey, fetch };
  switch (endpoint.provider) {
    case 'openai':
    case 'azure': {
      // Gateways and older deployments serve chat completions but not the SDK's default, the Responses API.
      const provider = endpoint.provider === 'openai' ? createOpenAI(options) : createAzure(options);
      return { languageModel: (id) => provider.chat(id), embeddingModel: (id) => provider.embeddingModel(id) };
    }
    case 'anthropic':
      return createAnthropic(options);
    case 'google':
      return createGoogleGenerativeAI(options);
    case 'bedrock':
      return createAmazonBedrock({ ...options, region: bedrockRegionOf(endpoint.baseUrl) ?? ownRegion() });
    case 'custom':
      return createOpenAICompatible({ ...options, name: 'custom', supportsStructuredOutputs: true });
  }
}
