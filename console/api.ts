import type { FieldError } from './api-types.ts';
import { sessionKey, signOut } from './session.ts';

const API_ROOT = '/api/pip';

/** A problem document, or a call that got no usable reply. */
export class ApiError extends Error {
  readonly code: string;
  readonly errors: FieldError[];

  constructor(code: string, message: string, errors: FieldError[] = []) {
    super(message);
    this.code = code;
    this.errors = errors;
  }
}

export interface Page<T> {
  items: T[];
  /** The path of the next page. */
  next?: string;
}

/** The message for one field of a refused request, or for a part of that field. */
export function fieldError(error: Error | undefined, field: string): string | undefined {
  if (!(error instanceof ApiError)) return undefined;
  return error.errors.find(({ path }) => path === field || path.startsWith(`${field}.`))?.message;
}

export function withQuery(path: string, query: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? '') === '' ? [] : [[name, String(value)]]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

async function send(method: string, path: string, body?: unknown, key = sessionKey()): Promise<Response> {
  const response = await fetch(API_ROOT + path, {
    method,
    headers: { authorization: `Bearer ${key}`, ...(body !== undefined && { 'content-type': 'application/json' }) },
    body: JSON.stringify(body),
    cache: 'no-store',
    // A reply too large for Lambda is a redirect to S3, and the console talks to no other host.
    redirect: 'manual',
  }).catch(() => {
    throw new ApiError('unreachable', 'Pipwell does not answer. Check your network, and that it is running.');
  });
  if (response.ok) return response;
  if (response.type === 'opaqueredirect') throw new ApiError('too_large', 'There is too much data to show here.');
  if (response.status === 401 && key === sessionKey()) signOut();
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(
    problem.code ?? 'unknown',
    problem.detail ?? `The API answered ${response.status}.`,
    problem.errors,
  );
}

/** `path` is under /api/pip. */
export async function call<T>(method: string, path: string, body?: unknown): Promise<T> {
  const response = await send(method, path, body);
  return response.status === 204 ? (undefined as T) : response.json();
}

export function get<T>(path: string): Promise<T> {
  return call('GET', path);
}

export async function getPage<T>(path: string): Promise<Page<T>> {
  const response = await send('GET', path);
  // Only the link's query is used, so that the key goes to this origin whatever the public URL is.
  const query = response.headers.get('link')?.match(/(\?[^>]*)>; rel="next"/)?.[1];
  return { items: await response.json(), next: query && path.split('?')[0] + query };
}

export async function getAll<T>(path: string): Promise<T[]> {
  const { items, next } = await getPage<T>(path);
  return next ? [...items, ...(await getAll<T>(next))] : items;
}

/** Throws unless the key may read. */
export async function checkKey(key: string): Promise<void> {
  if (!/^[ -~\u00a0-\u00ff]+$/.test(key)) throw new Error('This is not a key: it is empty or has unusual characters.');
  await send('GET', '/connections?limit=1', undefined, key);
}
