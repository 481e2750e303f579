import { Problem } from '../api/problem.ts';

/** From least to most: each scope includes those before it. */
export const SCOPES = ['data', 'read', 'write', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];

export const DEFAULT_TENANT = 'default';
/** Tenant ids go into partition and object keys. */
export const TENANT_PATTERN = /^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$/;

export interface Caller {
  tenant: string;
  /** For the audit log: `key:<id>` or `oidc:<subject>`. */
  actor: string;
  scopes: Scope[];
}

function hasScope(caller: Caller, needed: Scope): boolean {
  return caller.scopes.some((scope) => SCOPES.indexOf(scope) >= SCOPES.indexOf(needed));
}

export function assertScope(caller: Caller, needed: Scope): void {
  if (!hasScope(caller, needed)) {
    throw new Problem(403, 'insufficient_scope', `This needs the scope "${needed}", which the credential lacks.`);
  }
}
