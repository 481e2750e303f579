import * as z from 'zod';
import { oauthToken } from '../kit/oauth-token.ts';
import { optional, pastedBaseUrl, pastedPassword, pastedText, pastedUrl } from '../kit/pasted.ts';

export const workdayConfiguration = z
  .object({
    report_url: optional(pastedUrl),
    id_field: optional(pastedText),
    endpoint: optional(pastedBaseUrl.overwrite((url) => url.replace(/(?<!\/)\/ccx(\/.*)?$/, ''))),
    tenant: optional(pastedText.regex(/^[\w-]+$/, 'must be the name of the tenant, such as acme_dpt1')),
    token_url: optional(pastedUrl),
    status_field: optional(pastedText),
    assume_active: optional(z.boolean()),
  })
  .superRefine(({ report_url, id_field, endpoint, tenant }, context) => {
    const lacks = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
    if (report_url) {
      if (!id_field) lacks('id_field', "must name the report's column that identifies a worker, such as Employee_ID");
    } else if (!endpoint) lacks('report_url', 'give report_url and id_field, or endpoint and tenant');
    else if (!tenant) lacks('tenant', 'is needed with endpoint');
  });
export type WorkdayConfiguration = z.output<typeof workdayConfiguration>;

export const workdayCredentials = z
  .object({ username: optional(pastedText), password: optional(pastedPassword), oauth_token: optional(oauthToken) })
  .refine(({ username, password, oauth_token }) => oauth_token ?? (username && password), {
    error: 'give username and password, or oauth_token',
  })
  .refine(({ oauth_token }) => !oauth_token || oauth_token.refresh_token, {
    path: ['oauth_token', 'refresh_token'],
    error: 'is needed: generate one for the API client in Workday',
  });
export type WorkdayCredentials = z.output<typeof workdayCredentials>;

export function originOf({ report_url, endpoint }: WorkdayConfiguration): string {
  return new URL(report_url ?? endpoint ?? '').origin;
}

export function tokenUrlOf(configuration: WorkdayConfiguration): string {
  const { token_url, report_url, endpoint, tenant } = configuration;
  const reportTenant = /\/customreport2\/([^/?]+)/.exec(report_url ?? '')?.[1];
  const base = report_url ? originOf(configuration) : endpoint;
  return token_url ?? `${base}/ccx/oauth2/${reportTenant ?? tenant ?? ''}/token`;
}
