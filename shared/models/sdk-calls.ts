import { APICallError, embedMany, generateText, NoObjectGeneratedError, Output } from 'ai';
import type * as z from 'zod';
import { SourceError } from '../connectors/source-error.ts';
import { requestedDelay } from '../outbound/retry-delay.ts';
import { ModelError } from './model-error.ts';
import { type Access, sdkProvider } from './providers.ts';

export interface Tokens {
  input: number;
  output: number;
}

export interface Call extends Access {
  timeoutMs: number;
  /** Filled in as soon as the provider says, because an answer that is of no use is paid for too. */
  tokens: Tokens;
}

export interface Question<Answer> {
  instructions: string;
  prompt: string;
  schema: z.ZodType<Answer>;
}

const MAX_OUTPUT_TOKENS = 8000;
/** These models can shorten their vectors, which keeps a large index small and quick. */
const SHORTENING_MODELS = /^(?:text-embedding-3-|gemini-embedding-)/;
const SHORT_DIMENSIONS = 512;

function unusableAnswer(finishReason: string | undefined): ModelError {
  if (finishReason === 'length') return new ModelError('unusable', "The model's answer was cut off.");
  if (finishReason === 'content-filter') return new ModelError('unusable', 'The model refused to answer.');
  return new ModelError('unusable', 'The model refused, or its answer did not have the form asked for.');
}

/** Small models put their JSON after their thoughts, or in a code fence. */
function jsonWithin(text = ''): unknown {
  const answer = text.split('</think>').at(-1) ?? '';
  try {
    return JSON.parse(answer.slice(answer.indexOf('{'), answer.lastIndexOf('}') + 1));
  } catch {
    return undefined;
  }
}

export async function generate<Answer>(call: Call, { schema, ...text }: Question<Answer>): Promise<Answer> {
  try {
    const result = await generateText({
      ...text,
      model: sdkProvider(call).languageModel(call.endpoint.model),
      output: Output.object({ schema }),
      maxOutputTokens: MAX_OUTPUT_TOKENS,
      // The job does the retrying, without holding a function open.
      maxRetries: 0,
      abortSignal: AbortSignal.timeout(call.timeoutMs),
      onStepEnd: ({ usage }) => {
        Object.assign(call.tokens, { input: usage.inputTokens ?? 0, output: usage.outputTokens ?? 0 });
      },
    });
    if (result.finishReason !== 'stop' || result.text === '') throw unusableAnswer(result.finishReason);
    return result.output;
  } catch (error) {
    if (!NoObjectGeneratedError.isInstance(error)) throw error;
    const unwrapped = schema.safeParse(jsonWithin(error.text));
    if (error.finishReason === 'stop' && unwrapped.success) return unwrapped.data;
    throw unusableAnswer(error.finishReason);
  }
}

export async function embed(call: Call, model: string, values: string[], isQuery: boolean): Promise<number[][]> {
  const { embeddings, usage } = await embedMany({
    model: sdkProvider(call).embeddingModel(model),
    values,
    dimensions: SHORTENING_MODELS.test(model) ? SHORT_DIMENSIONS : undefined,
    providerOptions: { bedrock: { inputType: isQuery ? 'search_query' : 'search_document' } },
    maxParallelCalls: 4,
    maxRetries: 0,
    abortSignal: AbortSignal.timeout(call.timeoutMs),
  });
  call.tokens.input = usage.tokens || 0;
  const dimensions = embeddings[0]?.length;
  if (!dimensions || embeddings.length !== values.length || embeddings.some(({ length }) => length !== dimensions)) {
    throw new ModelError('unusable', 'The model did not give one vector of the same length for each text.');
  }
  return embeddings;
}

function statusFailure({ responseBody, responseHeaders }: APICallError, status: number, now: number): ModelError {
  const answered = `The model's endpoint answered HTTP ${status}`;
  if (responseBody?.includes('insufficient_quota'))
    return new ModelError('rejected', `${answered}: its quota is spent.`);
  if (responseBody?.includes('content_filter')) return unusableAnswer('content-filter');
  if (status === 401 || status === 403) return new ModelError('rejected', `${answered}. Check custom_api_key.`);
  if (status === 408 || status === 409 || status === 429 || status >= 500) {
    const waitMs = requestedDelay(status, new Headers(responseHeaders), now);
    return new ModelError('unavailable', `${answered}: it is ${status === 429 ? 'rate limiting' : 'down'}.`, waitMs);
  }
  return new ModelError('rejected', `${answered}. Check custom_api_url, model and embedding_model.`);
}

export function explainFailure(error: unknown, now: number): ModelError {
  if (error instanceof ModelError) return error;
  if (error instanceof SourceError) return new ModelError(error.isPassing ? 'unavailable' : 'rejected', error.message);
  if (APICallError.isInstance(error)) {
    // The SDK wraps some network faults in an error of its own.
    if (error.cause instanceof SourceError) return explainFailure(error.cause, now);
    const status = error.statusCode;
    if (status === undefined) return new ModelError('unavailable', "The model's endpoint could not be reached.");
    if (status >= 300) return statusFailure(error, status, now);
  }
  if (error instanceof Error && (error.name === 'TimeoutError' || error.name === 'AbortError')) {
    return new ModelError('unavailable', 'The model did not answer in time.');
  }
  return new ModelError('unusable', "The endpoint's reply is not what this provider sends. Check llm_provider.");
}
