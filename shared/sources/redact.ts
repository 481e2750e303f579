/** Shorter texts would blank out ordinary words. */
const MIN_SECRET_LENGTH = 6;
/** Credential fields that name an account or a right, and that a useful error repeats. */
const PLAIN_FIELDS = new Set(['scopes', 'username', 'bind_dn', 'client_id']);

function secretTexts(value: unknown): string[] {
  if (typeof value === 'string') return value.length < MIN_SECRET_LENGTH ? [] : [value, encodeURIComponent(value)];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([name, member]) => (PLAIN_FIELDS.has(name) ? [] : secretTexts(member)));
}

/** The last line of defence against a source, or a custom connector, that repeats a credential in its error. */
export function redactError(error: unknown, credentials: unknown): unknown {
  if (!(error instanceof Error)) return error;
  for (const secret of secretTexts(credentials)) {
    if (error.message.includes(secret)) error.message = error.message.replaceAll(secret, '[redacted]');
    if (error.stack?.includes(secret)) error.stack = error.stack.replaceAll(secret, '[redacted]');
  }
  return error;
}
