import * as z from 'zod';
import type { Json } from '../../json.ts';
import type { Page, Source, SourceRecord } from '../contract.ts';
import { pathSegment } from '../kit/links.ts';
import { parseCursor, parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import type { WorkdayClient } from './client.ts';
import { describeWorkers, UNKNOWN_STATUS_WARNING, type Worker } from './worker.ts';

/** The most that Workday gives. */
const PAGE_WORKERS = 100;

const workerSchema = z.object({ id: z.string().min(1) }).catchall(z.json());
const listSchema = z.object({ total: z.int().min(0), data: z.array(workerSchema) });
/** The place and the id of the last worker read. */
const cursorSchema = z.object({ offset: z.int().min(0), id: z.string() });

/** The REST list of workers, keyed by WID. */
export function openWorkers(client: WorkdayClient, workersUrl: string): Source {
  const { http, auth } = client;

  async function list(offset: number, limit: number): Promise<{ total: number; workers: Worker[] }> {
    const { body } = await http.json({ url: `${workersUrl}?limit=${limit}&offset=${offset}`, auth });
    const { total, data } = parseReply(listSchema, body, "Workday's list of workers");
    return { total, workers: data.map((entry) => client.toWorker(entry.id, entry)) };
  }

  // Each page starts with the last worker of the one before. If that is someone else, the list has
  // shifted under the offset, and a worker who was passed over would be taken for gone.
  async function* readAll(cursor?: Json): AsyncIterable<Page> {
    let last = cursor === undefined ? undefined : parseCursor(cursorSchema, cursor);
    let hasWarned = false;
    do {
      const offset = last?.offset ?? 0;
      const { total, workers } = await list(offset, PAGE_WORKERS);
      if (last && workers[0]?.record.id !== last.id) {
        throw new SourceError('resync', "Workday's list of workers changed while it was read, so it is read again.");
      }
      const fresh = workers.slice(last ? 1 : 0);
      const isComplete = offset + workers.length >= total;
      const newest = fresh.at(-1);
      if (!isComplete && !newest) {
        const cause = `Workday's list ended after ${offset + workers.length} of its ${total} workers`;
        throw new SourceError('malformed', `${cause}. Try again later.`);
      }
      last = isComplete || !newest ? undefined : { offset: offset + workers.length - 1, id: newest.record.id };
      const warns: boolean = !hasWarned && fresh.some(({ status }) => !status);
      hasWarned ||= warns;
      yield {
        records: fresh.map(({ record }) => record),
        warnings: warns ? [UNKNOWN_STATUS_WARNING] : [],
        cursor: last,
      };
    } while (last);
  }

  async function fetchWorker(id: string): Promise<SourceRecord | undefined> {
    const segment = pathSegment(id);
    if (!segment) return undefined;
    const { status, body } = await http.json({ url: `${workersUrl}/${segment}`, auth, accept: [400, 404] });
    if (status >= 400) return undefined;
    const entry = parseReply(workerSchema, body, "Workday's worker");
    // Workday also answers to "me" and to "Employee_ID=7".
    return entry.id === id ? client.toWorker(id, entry).record : undefined;
  }

  async function sample(limit: number): Promise<SourceRecord[]> {
    return (await list(0, Math.min(limit, PAGE_WORKERS))).workers.map(({ record }) => record);
  }

  return {
    readAll,
    async ping() {
      await list(0, 1);
    },
    async describe() {
      const { workers } = await list(0, PAGE_WORKERS);
      return describeWorkers(workers);
    },
    async readRecord({ id }) {
      const found = await fetchWorker(id);
      if (found) return found;
      // A 404 means "no such worker" only where one who does exist can be fetched this way.
      const [known] = await sample(1);
      if (!known || (await fetchWorker(known.id))) return undefined;
      for await (const { records } of readAll()) {
        const listed = records?.find((record) => record.id === id);
        if (listed) return listed;
      }
      return undefined;
    },
    sample: (_collection, limit) => sample(limit),
    summarize: async () => ({ employee_count: (await list(0, 1)).total, counts_exact: true }),
  };
}
