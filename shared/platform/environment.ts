import * as z from 'zod';
import { ENVIRONMENT } from './names.ts';
import type { Settings } from './ports.ts';

export function requiredVariable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: the stack does not give this function that resource.`);
  return value;
}

export function readSettings(): Settings {
  const issuer = process.env[ENVIRONMENT.oidcIssuer];
  return {
    publicUrl: (process.env[ENVIRONMENT.publicUrl] ?? '').replace(/\/+$/, ''),
    egress: {
      allowList: (process.env[ENVIRONMENT.allowList] ?? '').split(',').filter(Boolean),
      allowLoopback: process.env[ENVIRONMENT.allowLoopback] === '1',
    },
    retentionDays: z.coerce.number().positive().default(90).parse(process.env[ENVIRONMENT.retentionDays]),
    oidc: issuer
      ? {
          issuer,
          audience: requiredVariable(ENVIRONMENT.oidcAudience),
          tenantClaim: process.env[ENVIRONMENT.oidcTenantClaim] || 'tenant_id',
        }
      : undefined,
  };
}
