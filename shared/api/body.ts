import { LIMITS } from '../limits.ts';
import { Problem } from './problem.ts';

export function assertBodySize(body: Buffer, limit: number): void {
  if (body.length > limit) {
    throw new Problem(413, 'body_too_large', `The body has ${body.length} bytes, and the limit is ${limit}.`);
  }
}

function nestsDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((member) => nestsDeeperThan(member, depth - 1));
}

/** An empty body reads as `{}`, so that the error names the missing fields. */
export function parseJsonBody(body: Buffer): unknown {
  assertBodySize(body, LIMITS.requestBodyBytes);
  let value: unknown;
  try {
    value = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(body) || '{}');
  } catch (error) {
    // Not the parser's own message: it quotes the body, which may hold a credential.
    const place = /line \d+ column \d+/.exec((error as Error).message)?.[0];
    throw new Problem(400, 'unparsable_body', `The body is not JSON in UTF-8${place ? ` (${place})` : ''}.`);
  }
  if (nestsDeeperThan(value, LIMITS.jsonDepth)) {
    throw new Problem(413, 'body_too_deep', `The body nests more than ${LIMITS.jsonDepth} levels deep.`);
  }
  return value;
}
