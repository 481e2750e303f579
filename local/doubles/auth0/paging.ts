import { STATUS_CODES } from 'node:http';
import type { JsonObject } from '../../../shared/json.ts';
import type { DoubleReply } from '../server.ts';

const CEILING = 1000;

export function apiError(status: number, message: string): DoubleReply {
  return { status, json: { statusCode: status, error: STATUS_CODES[status], message } };
}

/** A page larger than `largest` is cut without a word. */
export function offsetPage(key: string, items: JsonObject[], query: URLSearchParams, largest: number): DoubleReply {
  const limit = Math.min(Number(query.get('per_page') ?? largest), largest);
  const start = Number(query.get('page') ?? 0) * limit;
  if (start + limit > CEILING) return apiError(400, `You can only page through the first ${CEILING} records.`);
  const shown = items.slice(start, start + limit);
  if (query.get('include_totals') !== 'true') return { json: shown };
  return { json: { start, limit, length: shown.length, total: Math.min(items.length, CEILING), [key]: shown } };
}

/** Without `take` or `from`, these routes page by offset, ceiling and all. */
export function checkpointPage(key: string, items: JsonObject[], query: URLSearchParams, largest: number): DoubleReply {
  if (!query.has('take') && !query.has('from')) return offsetPage(key, items, query, largest);
  const idOf = (item?: JsonObject): string => String(item?.id ?? item?.user_id);
  const after = Buffer.from(query.get('from') ?? '', 'base64').toString();
  const rest = items.filter((item) => idOf(item) > after).sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1));
  const shown = rest.slice(0, Math.min(Number(query.get('take') ?? largest), largest));
  const next = shown.length < rest.length ? Buffer.from(idOf(shown.at(-1))).toString('base64') : undefined;
  return { json: { [key]: shown, next } };
}
