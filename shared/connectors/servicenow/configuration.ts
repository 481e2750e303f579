import * as z from 'zod';
import { oauthToken } from '../kit/oauth-token.ts';
import { optional, pastedOrigin, pastedPassword, pastedSecret, pastedText, pastedUrl } from '../kit/pasted.ts';
import { COLUMN_PATH, TABLE_NAME } from './names.ts';

const tableName = pastedText.toLowerCase().regex(TABLE_NAME, 'must be a table name such as cmdb_ci_server');
const columnPath = pastedText
  .toLowerCase()
  .regex(COLUMN_PATH, 'must be a column name such as owned_by or owned_by.email');

const tables = z
  .preprocess(
    (given) => (typeof given === 'string' ? given.split(/[\s,;]+/).filter(Boolean) : given),
    z
      .array(z.union([tableName, z.object({ name: tableName, columns: optional(z.array(columnPath).max(200)) })]))
      .max(100),
  )
  .refine((list) => {
    const names = list.map((entry) => (typeof entry === 'string' ? entry : entry.name));
    return new Set(names).size === names.length;
  }, 'must name each table once');

export const configurationSchema = z.object({
  // People often know their instance by its bare name.
  instance_url: pastedText
    .overwrite((text) => (/^(?!localhost$)[a-z][a-z\d-]*$/i.test(text) ? `${text}.service-now.com` : text))
    .pipe(pastedOrigin),
  tables: optional(tables),
  read_roles: optional(z.boolean()),
  auth_url: optional(pastedUrl),
  token_url: optional(pastedUrl),
});

export const credentialsSchema = z
  .object({
    username: optional(pastedText),
    password: optional(pastedPassword),
    api_key: optional(pastedSecret),
    oauth_token: optional(oauthToken),
  })
  .superRefine(({ username, password, api_key, oauth_token }, context) => {
    if (oauth_token && !oauth_token.client_secret) {
      context.addIssue({ code: 'custom', path: ['oauth_token', 'client_secret'], message: 'is required' });
    }
    if (oauth_token || api_key || (username && password)) return;
    const path = [username ? 'password' : 'username'];
    context.addIssue({ code: 'custom', path, message: 'is required, unless oauth_token or api_key is given' });
  });

export type Configuration = z.output<typeof configurationSchema>;
export type Credentials = z.output<typeof credentialsSchema>;

interface ChosenTable {
  name: string;
  /** Without them, every column that holds no secret is published. */
  columns?: string[];
}

export function chosenTables({ tables = [] }: Configuration): ChosenTable[] {
  return tables.map((entry) => (typeof entry === 'string' ? { name: entry } : entry));
}
