import { afterEach, expect, test, vi } from 'vitest';
import { FALLBACK_MODEL } from '../../shared/discovery/search/vectors.ts';
import { endpointOf } from '../../shared/models/endpoint.ts';
import { MODEL_KEY, startTenant } from '../discovery/harness.ts';
import { isChat, startModel } from './model-double.ts';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['openai', '/v1/chat/completions', 'authorization', 'text-embedding-3-small'],
  ['azure', '/openai/v1/chat/completions', 'api-key', 'text-embedding-3-small'],
  ['anthropic', '/v1/messages', 'x-api-key', FALLBACK_MODEL],
  ['google', '/v1beta/models/gemini-2.5-flash:generateContent', 'x-goog-api-key', 'gemini-embedding-001'],
  ['bedrock', '/model/amazon.nova-lite-v1%3A0/converse', 'authorization', 'amazon.titan-embed-text-v2:0'],
  ['custom', '/v1/chat/completions', 'authorization', 'text-embedding-3-small'],
])('%s classifies, embeds if it can, and is audited', async (provider, path, header, embeddingModel) => {
  const [erp, model] = await Promise.all([startTenant(), startModel()]);
  await erp.useModel(model, { llm_provider: provider, embedding_model: undefined });
  await erp.classify('LFBK');

  expect((await erp.entry('BANKN')).source_type).toBe('llm');
  expect((await erp.search('salary')).embedding_model).toBe(embeddingModel);
  const chat = model.requests.find(isChat);
  expect(chat.path).toBe(path);
  expect(chat.body).toContain('"required":["name","friendly_name"');
  for (const { headers } of model.requests) expect(headers[header]).toContain(MODEL_KEY);
  const audit = (await erp.services.auditTable.query('audit#default')).map(({ value }) => value.details);
  expect(audit.filter(({ purpose }) => purpose === 'classification')).toMatchObject([
    { tenant: 'default', provider, model: endpointOf({ provider, url: model.url }).model, tokens: 14 },
  ]);
});

test("Bedrock without a key signs with the function's role", async () => {
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'AKIDROLE');
  vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'secret');
  vi.stubEnv('AWS_SESSION_TOKEN', 'session');
  const [erp, model] = await Promise.all([startTenant(), startModel()]);
  await erp.useModel(model, { llm_provider: 'bedrock', custom_api_key: undefined, embedding_model: undefined });
  await erp.classify('LFBK');
  expect(model.requests.find(isChat).headers.authorization).toMatch(/^AWS4-HMAC-SHA256 Credential=AKIDROLE/);
});

test('a model is reached only where the egress policy allows', async () => {
  const [erp, model] = await Promise.all([startTenant(), startModel()]);
  await erp.call('PUT', 'C/watched-tables', { tables: ['LFBK'] });
  await erp.discover();
  await erp.useModel(model);
  erp.services.settings.egress = { allowList: [], allowLoopback: false };
  await erp.drain();
  expect(await erp.jobs()).toMatchObject([{ status: 'fallback' }]);
  expect(model.requests).toEqual([]);
});

test('a redirect does not carry the key elsewhere', async () => {
  const [erp, model, elsewhere] = await Promise.all([startTenant(), startModel(), startModel()]);
  model.inject({ reply: { status: 307, headers: { location: `${elsewhere.url}/v1/embeddings` } }, times: Infinity });
  await erp.useModel(model);
  await erp.classify('LFBK');
  expect(await erp.jobs()).toMatchObject([{ status: 'fallback' }]);
  expect(elsewhere.requests).toEqual([]);
});

test.each([
  ['custom', 'http://llm.example:11434/', 'http://llm.example:11434/v1'],
  ['custom', 'https://llm.example/api/v1/chat/completions', 'https://llm.example/api/v1'],
  ['azure', 'https://a.example/openai/deployments/d/chat/completions?api-version=1', 'https://a.example/openai'],
  ['anthropic', undefined, 'https://api.anthropic.com/v1'],
])('%s at %s is called under %s', (provider, url, baseUrl) => {
  expect(endpointOf({ provider, url }).baseUrl).toBe(baseUrl);
});
