import type { JsonObject } from '../../json.ts';
import type { Authorizer, HttpClient } from '../../outbound/contract.ts';
import { timestamp } from '../../time.ts';
import type { SourceContext } from '../contract.ts';
import { basicAuthorizer } from '../kit/authorizers.ts';
import type { WorkdayConfiguration, WorkdayCredentials } from './configuration.ts';
import { toWorker, type Worker } from './worker.ts';

/** What reading a report and reading the workers list have in common. */
export interface WorkdayClient {
  http: HttpClient;
  auth: Authorizer;
  toWorker(id: string, entry: JsonObject): Worker;
}

export function createClient(context: SourceContext<WorkdayConfiguration, WorkdayCredentials>): WorkdayClient {
  const { configuration, credentials, http, oauth } = context;
  const today = timestamp(context.now()).slice(0, 10);
  return {
    http,
    auth: oauth ?? basicAuthorizer(credentials.username ?? '', credentials.password ?? ''),
    toWorker: (id, entry) => toWorker(id, entry, configuration, today),
  };
}
