import { resolve } from 'node:path';
import * as z from 'zod';
import { ENVIRONMENT } from '../shared/platform/names.ts';
import { DEFAULT_DATA_DIR } from './address.ts';

const PORT_RANGE = 'must be a number from 0 to 65535';

const variables = z.object({
  PIPWELL_PORT: z.coerce.number(PORT_RANGE).int(PORT_RANGE).min(0, PORT_RANGE).max(65_535, PORT_RANGE).default(8000),
  PIPWELL_DATA_DIR: z.string().default(DEFAULT_DATA_DIR),
  PIPWELL_CONNECTORS: z.string().optional(),
  PIPWELL_ADMIN_KEY: z.string().trim().min(24, 'must have 24 characters or more').optional(),
  PIPWELL_DEMO: z.stringbool('must be 0 or 1').default(true),
});

/** What the construct's options set when deployed. */
const PASSED_TO_FUNCTIONS: string[] = [
  ENVIRONMENT.publicUrl,
  ENVIRONMENT.allowList,
  ENVIRONMENT.retentionDays,
  ENVIRONMENT.oidcIssuer,
  ENVIRONMENT.oidcAudience,
  ENVIRONMENT.oidcTenantClaim,
];

export interface LocalSettings {
  port: number;
  dataDir: string;
  adminKey?: string;
  hasDemo: boolean;
  connectors?: string;
  environment: Record<string, string>;
}

/** An empty variable counts as not set. */
export function readLocalSettings(environment: NodeJS.ProcessEnv): LocalSettings {
  const given = Object.entries(environment).filter((entry): entry is [string, string] => Boolean(entry[1]));
  const { data, error } = variables.safeParse(Object.fromEntries(given));
  if (error) throw new Error(error.issues.map((issue) => `${issue.path.join('.')} ${issue.message}.`).join(' '));
  return {
    port: data.PIPWELL_PORT,
    dataDir: resolve(data.PIPWELL_DATA_DIR),
    adminKey: data.PIPWELL_ADMIN_KEY,
    hasDemo: data.PIPWELL_DEMO,
    connectors: data.PIPWELL_CONNECTORS && resolve(data.PIPWELL_CONNECTORS),
    environment: Object.fromEntries(given.filter(([name]) => PASSED_TO_FUNCTIONS.includes(name))),
  };
}
