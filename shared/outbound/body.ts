import { SourceError } from '../connectors/source-error.ts';
import type { Json } from '../json.ts';

const LONG_NUMBER = /[:,[]\s*-?\d{16}/;

export class TooLargeError extends SourceError {
  constructor(host: string, maxBytes: number) {
    super('malformed', `The reply from ${host} is too large: over ${maxBytes} bytes. Ask for less at a time.`);
  }
}

export async function* capped(
  body: AsyncIterable<Uint8Array>,
  maxBytes: number,
  host: string,
): AsyncIterable<Uint8Array> {
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw new TooLargeError(host, maxBytes);
    yield chunk;
  }
}

export async function readBody(body: AsyncIterable<Uint8Array>, maxBytes: number, host: string): Promise<Buffer> {
  return Buffer.concat(await Array.fromAsync(capped(body, maxBytes, host)));
}

/** Undefined if the body is not JSON. A number too large to be exact stays text, so two long ids never become one. */
export function parseJsonBody(body: Buffer): Json | undefined {
  const text = body.toString().replace(/^\uFEFF/, '');
  try {
    return JSON.parse(text, LONG_NUMBER.test(text) ? keepExact : undefined);
  } catch {
    return undefined;
  }
}

function keepExact(_key: string, value: unknown, context?: { source?: string }): unknown {
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? context?.source : value;
}
