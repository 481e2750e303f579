import { randomUUID } from 'node:crypto';
import {
  type DoubleReply,
  type DoubleRequest,
  type DoubleServer,
  type DoubleServerOptions,
  startDoubleServer,
} from '../server.ts';
import { reportEntry, reportXsd, restWorker, type WorkdayWorker, widOf } from './shapes.ts';

const TENANT = 'acme';
const REPORT_PATH = `/ccx/service/customreport2/${TENANT}/isu_pipwell/Workers`;
const WORKERS_PATH = `/ccx/api/v1/${TENANT}/workers`;
const TOKEN_PATH = `/ccx/oauth2/${TENANT}/token`;
const LOGIN = { username: 'isu_pipwell', password: 'workday-double-password' };
const API_CLIENT = {
  client_id: 'workday-double-client',
  client_secret: 'workday-double-secret',
  refresh_token: 'workday-double-refresh-token',
};
const DEFAULT_LIMIT = 20;
const MAX_LIMIT = 100;

export interface WorkdayDouble extends DoubleServer {
  /** A connection's configuration for the report. */
  configuration: { report_url: string; id_field: string };
  restConfiguration: { endpoint: string; tenant: string };
  credentials: typeof LOGIN;
  oauthCredentials: { oauth_token: typeof API_CLIENT };
  /** In the order in which they are listed. Change it freely. */
  workers: WorkdayWorker[];
  /** Changes every record with this employee id. */
  update(employeeId: string, changes: Partial<WorkdayWorker>): void;
  expireTokens(): void;
}

function refusal(status: number, error: string): DoubleReply {
  return { status, json: { error } };
}

/** One tenant with a custom report, the REST list of workers and the token endpoint. */
export async function startWorkdayDouble(
  options: DoubleServerOptions & { workers?: WorkdayWorker[] } = {},
): Promise<WorkdayDouble> {
  const workers = structuredClone(options.workers ?? []);
  const tokens = new Set<string>();
  const basic = `Basic ${btoa(`${LOGIN.username}:${LOGIN.password}`)}`;

  function issueToken({ body }: DoubleRequest): DoubleReply {
    const form = new URLSearchParams(body);
    const matches = (key: keyof typeof API_CLIENT): boolean => form.get(key) === API_CLIENT[key];
    if (!matches('client_id') || !matches('client_secret')) return refusal(401, 'invalid_client');
    if (form.get('grant_type') !== 'refresh_token') return refusal(400, 'unsupported_grant_type');
    if (!matches('refresh_token')) return refusal(400, 'invalid_grant');
    const token = randomUUID();
    tokens.add(`Bearer ${token}`);
    // There is no expires_in: a client learns of expiry from a 401.
    return { json: { access_token: token, token_type: 'Bearer', refresh_token: API_CLIENT.refresh_token } };
  }

  function report({ query }: DoubleRequest): DoubleReply {
    if (query.get('format') === 'json') return { json: { Report_Entry: workers.map(reportEntry) } };
    return { headers: { 'content-type': 'text/xml' }, body: query.has('xsds') ? reportXsd() : '<wd:Report_Data/>' };
  }

  function listWorkers({ query, url }: DoubleRequest): DoubleReply {
    const limit = Number(query.get('limit') ?? DEFAULT_LIMIT);
    const offset = Number(query.get('offset') ?? 0);
    if (!(limit >= 1 && limit <= MAX_LIMIT && offset >= 0)) return refusal(400, 'invalid limit or offset');
    const data = workers.slice(offset, offset + limit).map((worker) => restWorker(worker, url.origin + WORKERS_PATH));
    return { json: { total: workers.length, data } };
  }

  function handle(request: DoubleRequest): DoubleReply {
    const { method, path, headers, url } = request;
    if (method === 'POST' && path === TOKEN_PATH) return issueToken(request);
    if (headers.authorization !== basic && !tokens.has(headers.authorization ?? '')) {
      return refusal(401, 'invalid username or password');
    }
    if (path === REPORT_PATH) return report(request);
    if (path === WORKERS_PATH) return listWorkers(request);
    const worker = workers.find((candidate) => path === `${WORKERS_PATH}/${encodeURIComponent(widOf(candidate))}`);
    return worker ? { json: restWorker(worker, url.origin + WORKERS_PATH) } : refusal(404, 'not found');
  }

  const server = await startDoubleServer(handle, options);
  return Object.assign(server, {
    configuration: { report_url: server.url + REPORT_PATH, id_field: 'Employee_ID' },
    restConfiguration: { endpoint: server.url, tenant: TENANT },
    credentials: LOGIN,
    oauthCredentials: { oauth_token: API_CLIENT },
    workers,
    update(employeeId: string, changes: Partial<WorkdayWorker>): void {
      const records = workers.filter((worker) => worker.employeeId === employeeId);
      if (records.length === 0) throw new Error(`The Workday double has no worker ${employeeId}.`);
      for (const record of records) Object.assign(record, changes);
    },
    expireTokens: () => tokens.clear(),
  });
}
