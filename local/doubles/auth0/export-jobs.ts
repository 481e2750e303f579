import { gzipSync } from 'node:zlib';
import { MINUTE } from '../../../shared/time.ts';
import type { DoubleReply, DoubleRequest } from '../server.ts';
import { apiError } from './paging.ts';
import type { Auth0Tenant } from './tenant.ts';

export interface ExportSettings {
  /** How many times a job is read before it is done. */
  exportPolls: number;
  exportOutcome: 'completed' | 'failed';
  now(): number;
}

/** User exports. Their files are served from another origin, by links that last a minute. */
export class ExportJobs {
  readonly #jobs = new Map<string, { file: Buffer; polls: number }>();
  readonly #settings: ExportSettings;

  constructor(settings: ExportSettings) {
    this.#settings = settings;
  }

  start(tenant: Auth0Tenant, body: string): DoubleReply {
    const { format, fields = [{ name: 'user_id' }] }: { format?: string; fields?: { name: string }[] } =
      JSON.parse(body);
    if (format !== 'json') return apiError(400, 'The double exports only JSON.');
    const lines = [...tenant.users.values()].map(
      (user) => `${JSON.stringify(Object.fromEntries(fields.map(({ name }) => [name, user[name]])))}\n`,
    );
    const id = `job_${this.#jobs.size + 1}`;
    this.#jobs.set(id, { file: gzipSync(lines.join('')), polls: 0 });
    return { status: 201, json: { id, type: 'users_export', status: 'pending' } };
  }

  read(id: string, filesUrl: string): DoubleReply {
    const job = this.#jobs.get(id);
    if (!job) return apiError(404, 'The job does not exist.');
    job.polls += 1;
    const status = job.polls > this.#settings.exportPolls ? this.#settings.exportOutcome : 'processing';
    const location = `${filesUrl}/${id}/users.json.gz?Expires=${this.#settings.now() + MINUTE}`;
    return { json: { id, type: 'users_export', status, ...(status === 'completed' && { location }) } };
  }

  download({ path, query, headers }: DoubleRequest): DoubleReply {
    const job = this.#jobs.get(path.split('/')[1] ?? '');
    if (headers.authorization) return { status: 400, body: 'A signed link takes no other credential.' };
    if (!job || Number(query.get('Expires')) < this.#settings.now())
      return { status: 403, body: 'The link has expired.' };
    return { headers: { 'content-type': 'application/gzip' }, body: job.file };
  }
}
