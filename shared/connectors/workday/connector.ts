import type { Connector } from '../contract.ts';
import { createClient } from './client.ts';
import {
  originOf,
  tokenUrlOf,
  type WorkdayConfiguration,
  type WorkdayCredentials,
  workdayConfiguration,
  workdayCredentials,
} from './configuration.ts';
import { openReport } from './report-source.ts';
import { employeeRules, template } from './template.ts';
import { EMPLOYEES } from './worker.ts';
import { openWorkers } from './workers-source.ts';

export const workdayConnector: Connector<WorkdayConfiguration, WorkdayCredentials> = {
  provider: 'workday',
  template,
  configuration: workdayConfiguration,
  credentials: workdayCredentials,
  destinationKeys: ['report_url', 'endpoint', 'tenant', 'token_url'],
  origin: originOf,
  collections: () => [{ name: EMPLOYEES, rules: employeeRules }],
  oauth: (configuration, { oauth_token }) =>
    oauth_token && {
      tokenUrl: tokenUrlOf(configuration),
      clientId: oauth_token.client_id,
      clientSecret: oauth_token.client_secret,
      grant: { type: 'refresh_token', refreshToken: oauth_token.refresh_token, reusable: true },
      explain: ({ error }) =>
        error === 'invalid_grant'
          ? 'Workday refused the refresh token. Generate a new one for the API client, and save it in the credentials.'
          : undefined,
    },
  open(context) {
    const { report_url, id_field = '', endpoint, tenant } = context.configuration;
    const client = createClient(context);
    const source = report_url
      ? openReport(client, report_url, id_field)
      : openWorkers(client, `${endpoint}/ccx/api/v1/${tenant}/workers`);
    return {
      ...source,
      async checkUrl(url) {
        await client.http.bytes({ url, auth: client.auth, retries: 0 });
      },
    };
  },
};
