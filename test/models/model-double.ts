import { onTestFinished } from 'vitest';
import { startDoubleServer } from '../../local/doubles/server.ts';

export const isEmbedding = ({ path }) => /embed/i.test(path);
export const isChat = (request) => !isEmbedding(request);

/** Texts about money point one way, and all others another, whatever their spelling. */
function vectorOf(text, dimensions) {
  const vector = Array(dimensions).fill(0.1);
  vector[/salary|moolah/i.test(text) ? 0 : 1] = 1;
  return vector;
}

function embeddingReply({ path }, body, dimensions) {
  const embed = (text) => vectorOf(text, dimensions);
  if (path.endsWith(':embedContent')) return { embedding: { values: embed(body.content.parts[0].text) } };
  if (body.requests)
    return { embeddings: body.requests.map(({ content }) => ({ values: embed(content.parts[0].text) })) };
  if (body.inputText) return { embedding: embed(body.inputText), inputTextTokenCount: 1 };
  return { data: body.input.map((text, index) => ({ index, embedding: embed(text) })), usage: { prompt_tokens: 3 } };
}

export function openAiReply(content, finishReason = 'stop', refusal = null) {
  return {
    id: 'c',
    created: 1,
    model: 'm',
    choices: [{ index: 0, message: { role: 'assistant', content, refusal }, finish_reason: finishReason }],
    usage: { prompt_tokens: 9, completion_tokens: 5, total_tokens: 14 },
  };
}

function chatReply({ path }, body, answer) {
  const text = JSON.stringify(answer);
  if (path.endsWith('/messages')) {
    const usage = { input_tokens: 9, output_tokens: 5 };
    const content = [{ type: 'text', text }];
    return { id: 'm1', type: 'message', role: 'assistant', model: 'm', content, stop_reason: 'end_turn', usage };
  }
  if (path.endsWith(':generateContent')) {
    const candidates = [{ content: { role: 'model', parts: [{ text }] }, finishReason: 'STOP' }];
    return { candidates, usageMetadata: { promptTokenCount: 9, candidatesTokenCount: 5 } };
  }
  if (path.endsWith('/converse')) {
    const content = [body.toolConfig ? { toolUse: { toolUseId: 't', name: 'json', input: answer } } : { text }];
    return {
      output: { message: { role: 'assistant', content } },
      stopReason: body.toolConfig ? 'tool_use' : 'end_turn',
      usage: { inputTokens: 9, outputTokens: 5, totalTokens: 14 },
    };
  }
  return openAiReply(text);
}

/** The table and columns that a chat request asks about. */
export function questionIn(request) {
  const body = JSON.parse(request.body);
  const { content, parts } = (body.messages ?? body.contents).at(-1);
  return JSON.parse(typeof content === 'string' ? content : (content ?? parts)[0].text);
}

/** Speaks the chat and embedding formats of all six providers, until the test ends. */
export async function startModel() {
  const behaviour = { dimensions: 4, label: (_column) => ({}), edit: (columns) => columns };
  const server = await startDoubleServer((request) => {
    const body = JSON.parse(request.body);
    if (isEmbedding(request)) return { json: embeddingReply(request, body, behaviour.dimensions) };
    const columns = questionIn(request).columns.map((column) => ({
      name: column.name,
      friendly_name: `The ${column.name}`,
      semantic_tags: ['modelled'],
      sensitivity: 'internal',
      confidence: 0.9,
      ...behaviour.label(column),
    }));
    return { json: chatReply(request, body, { columns: behaviour.edit(columns) }) };
  });
  onTestFinished(() => server.close());
  return Object.assign(server, { behaviour });
}
