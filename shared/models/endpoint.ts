import { fingerprint } from '../json.ts';

export const PROVIDERS = ['openai', 'azure', 'anthropic', 'google', 'bedrock', 'custom'] as const;
type Provider = (typeof PROVIDERS)[number];

/** What a tenant chose. */
export interface ModelChoice {
  provider: Provider;
  url?: string;
  model?: string;
  embeddingModel?: string;
}

/** The choice with the provider's defaults filled in. */
export interface Endpoint {
  provider: Provider;
  baseUrl: string;
  model: string;
  /** Absent where the provider has none. */
  embeddingModel?: string;
}

const OPENAI_MODELS = { model: 'gpt-4.1-mini', embeddingModel: 'text-embedding-3-small' };

const DEFAULTS: Record<Provider, { origin?: string; path: string; model: string; embeddingModel?: string }> = {
  openai: { origin: 'https://api.openai.com', path: '/v1', ...OPENAI_MODELS },
  azure: { path: '/openai/v1', ...OPENAI_MODELS },
  anthropic: { origin: 'https://api.anthropic.com', path: '/v1', model: 'claude-haiku-4-5' },
  google: {
    origin: 'https://generativelanguage.googleapis.com',
    path: '/v1beta',
    model: 'gemini-2.5-flash',
    embeddingModel: 'gemini-embedding-001',
  },
  bedrock: { path: '', model: 'amazon.nova-lite-v1:0', embeddingModel: 'amazon.titan-embed-text-v2:0' },
  custom: { path: '/v1', ...OPENAI_MODELS },
};

/** People paste the URL of a call where the base is wanted. */
const CALL_PATH = /(?:\/deployments\/[^/]+)?(?:\/(?:chat\/completions|embeddings|responses|messages))?\/*$/;
const BEDROCK_HOST =
  /^(?:vpce-[a-z0-9-]+\.)?bedrock-runtime(?:-fips)?\.([a-z]+(?:-[a-z]+)+-\d)\.(?:vpce\.)?amazonaws\.com$/;

/** The region that a URL of AWS's own Bedrock service names. */
export function bedrockRegionOf(url: string): string | undefined {
  return BEDROCK_HOST.exec(new URL(url).hostname)?.[1];
}

export function ownRegion(): string {
  return process.env.AWS_REGION ?? 'us-east-1';
}

export function endpointOf({ provider, url, model, embeddingModel }: ModelChoice): Endpoint {
  const defaults = DEFAULTS[provider];
  const ownOrigin = provider === 'bedrock' ? `https://bedrock-runtime.${ownRegion()}.amazonaws.com` : defaults.origin;
  const { origin, pathname } = new URL(url ?? ownOrigin ?? '');
  return {
    provider,
    baseUrl: origin + (pathname.replace(CALL_PATH, '') || defaults.path),
    model: model ?? defaults.model,
    embeddingModel: defaults.embeddingModel && (embeddingModel ?? defaults.embeddingModel),
  };
}

/** Tells models apart. The same name at another endpoint may be another model. */
export function modelIdentity(endpoint: Endpoint, use: 'model' | 'embeddingModel'): string {
  return fingerprint([endpoint.provider, endpoint.baseUrl, endpoint[use]]);
}
