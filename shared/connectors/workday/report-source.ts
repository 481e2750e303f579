import type { JsonObject } from '../../json.ts';
import { MINUTE, SECOND } from '../../time.ts';
import type { Field, Page, Source, SourceRecord } from '../contract.ts';
import { decodeText } from '../kit/decode-text.ts';
import { SourceError } from '../source-error.ts';
import type { WorkdayClient } from './client.ts';
import { parseReportColumns } from './report-columns.ts';
import { parseReport } from './report-stream.ts';
import { describeWorkers, EMPLOYEES, UNKNOWN_STATUS_WARNING, type Worker } from './worker.ts';

const PAGE_ENTRIES = 1000;
/** A report leaves empty fields out, so it takes many rows to show every column. */
const SAMPLE_ENTRIES = 5000;
const REPORT_BYTES = 2 ** 31;
const XSD_BYTES = 2 ** 20;
/** Workday is silent while it runs the report. This leaves a Lambda time to read it. */
const SYNC_SILENCE_MS = 10 * MINUTE;
/** Within what API Gateway waits for an answer. */
const LOOKUP_SILENCE_MS = 25 * SECOND;

/** Keeps the report's prompts exactly as they were pasted. */
function withFormat(reportUrl: string, format: string): string {
  const { origin, pathname, search } = new URL(reportUrl);
  const prompts = search
    .slice(1)
    .split('&')
    .filter((part) => part !== '' && !/^(format|xsds?|wsdl)(=|$)/i.test(part));
  return `${origin}${pathname}?${[...prompts, format].join('&')}`;
}

/** A custom report (RaaS): one reply with no paging, so a run cannot resume. */
export function openReport(client: WorkdayClient, reportUrl: string, idField: string): Source {
  const { http, auth } = client;
  let sampled: Promise<Worker[]> | undefined;

  function idOf(entry: JsonObject): string | undefined {
    const id = entry[idField];
    if (typeof id === 'string') return id.trim() || undefined;
    return Number.isSafeInteger(id) ? String(id) : undefined;
  }

  /** Gives undefined for an entry with no id, and fails if the first thousands all lack one. */
  async function* readWorkers(timeoutMs: number): AsyncIterable<Worker | undefined> {
    const url = withFormat(reportUrl, 'format=json');
    const { body } = await http.stream({ url, auth, timeoutMs, retries: 1, maxBytes: REPORT_BYTES });
    const columns = new Set<string>();
    let hasIds = false;
    let entries = 0;
    for await (const entry of parseReport(body)) {
      const id = idOf(entry);
      entries += 1;
      hasIds ||= id !== undefined;
      if (!hasIds) for (const column of Object.keys(entry)) columns.add(column);
      if (!hasIds && entries === SAMPLE_ENTRIES) break;
      yield id === undefined ? undefined : client.toWorker(id, entry);
    }
    if (hasIds || entries === 0) return;
    const remedy = `Set id_field to one of its columns: ${[...columns].slice(0, 30).join(', ')}.`;
    throw new SourceError('configuration', `The report's rows have no value in the column "${idField}". ${remedy}`);
  }

  async function* readAll(): AsyncIterable<Page> {
    const ranks = new Map<string, string>();
    let records = new Map<string, SourceRecord>();
    const unknown = new Set<string>();
    let withoutId = 0;
    let repeats = 0;
    const first = new Map<string, Worker>();
    for await (const worker of readWorkers(SYNC_SILENCE_MS)) {
      if (!worker) {
        withoutId += 1;
        continue;
      }
      const { id } = worker.record;
      const [rank, rival] = [worker.rank(), ranks.get(id)];
      if (rival !== undefined) repeats += 1;
      if (rival !== undefined && rival >= rank) continue;
      ranks.set(id, rank);
      if (worker.status) unknown.delete(id);
      else unknown.add(id);
      records.set(id, worker.record);
      if (first.size < SAMPLE_ENTRIES) first.set(id, worker);
      if (records.size < PAGE_ENTRIES) continue;
      yield { records: [...records.values()] };
      records = new Map();
    }
    sampled = Promise.resolve([...first.values()]);
    const warnings = unknown.size > 0 ? [UNKNOWN_STATUS_WARNING] : [];
    if (repeats > 0)
      warnings.push(`${repeats} of the report's rows repeat an id. An active record counts before others.`);
    const skipped = { collection: EMPLOYEES, reason: `The row has no value in the column "${idField}".` };
    yield { records: [...records.values()], skipped: Array.from({ length: withoutId }, () => skipped), warnings };
  }

  async function readFirst(limit: number): Promise<Worker[]> {
    const workers = new Map<string, Worker>();
    for await (const worker of readWorkers(LOOKUP_SILENCE_MS)) {
      if (worker) workers.set(worker.record.id, better(workers.get(worker.record.id), worker));
      if (workers.size >= limit) break;
    }
    return [...workers.values()];
  }

  /** Every call runs the report anew in Workday, so the steps of a connection test or of a sync share one. */
  function sample(): Promise<Worker[]> {
    sampled ??= readFirst(SAMPLE_ENTRIES);
    return sampled;
  }

  async function declaredColumns(): Promise<Field[]> {
    try {
      const url = withFormat(reportUrl, 'xsds');
      const { body } = await http.bytes({ url, auth, retries: 0, timeoutMs: 5 * SECOND, maxBytes: XSD_BYTES });
      return await parseReportColumns(decodeText(body));
    } catch (error) {
      // The rows have already shown their columns; the XSD only adds those that are empty throughout.
      if (error instanceof SourceError) return [];
      throw error;
    }
  }

  return {
    readAll,
    async ping() {
      sampled = undefined;
      await sample();
    },
    describe: async () => describeWorkers(await sample(), await declaredColumns()),
    async readRecord({ id }) {
      // To the end, since a person's other record may come last.
      let found: Worker | undefined;
      for await (const worker of readWorkers(LOOKUP_SILENCE_MS)) {
        if (worker?.record.id === id) found = better(found, worker);
      }
      return found?.record;
    },
    sample: async (_collection, limit) => (await sample()).slice(0, limit).map(({ record }) => record),
    async summarize() {
      const { length } = await sample();
      return { employee_count: length, counts_exact: length < SAMPLE_ENTRIES };
    },
  };
}

function better(first: Worker | undefined, second: Worker): Worker {
  return first && first.rank() >= second.rank() ? first : second;
}
