import type * as z from 'zod';

export interface FieldError {
  path: string;
  message: string;
}

/** A refusal that the caller is told about. The message gives cause and remedy. */
export class Problem extends Error {
  override name = 'Problem';
  readonly status: number;
  /** Stable, for programs. */
  readonly code: string;
  readonly errors?: FieldError[];

  constructor(status: number, code: string, detail: string, errors?: FieldError[]) {
    super(detail);
    this.status = status;
    this.code = code;
    this.errors = errors;
  }
}

export function invalid(...errors: FieldError[]): Problem {
  const detail = errors.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join('; ');
  return new Problem(422, 'invalid_request', detail, errors);
}

export function notFound(what: string): Problem {
  return new Problem(404, 'not_found', `${what} does not exist.`);
}

/** Parses a caller's value, or throws a 422 that names each wrong field under `path`. */
export function parseInput<T>(schema: z.ZodType<T>, value: unknown, ...path: string[]): T {
  const result = schema.safeParse(value, {
    error: (issue) => (issue.code === 'invalid_type' && issue.input === undefined ? 'is required' : undefined),
  });
  if (result.success) return result.data;
  throw invalid(
    ...result.error.issues
      .slice(0, 50)
      .map((issue) => ({ path: [...path, ...issue.path.map(String)].join('.'), message: issue.message })),
  );
}
