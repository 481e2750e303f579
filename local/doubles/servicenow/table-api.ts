import { storedTime } from '../../../shared/connectors/servicenow/values.ts';
import type { Json, JsonObject } from '../../../shared/json.ts';
import type { DoubleReply, DoubleRequest } from '../server.ts';
import type { Instance, Row } from './instance.ts';

const CONDITION = /^([a-z0-9_.]+)(>=|<=|!=|=|>|<|IN)(.*)$/;
const DEFAULT_LIMIT = 10_000;
const LONGEST_LINKED_URL = 2000;

export function failure(status: number, message: string): DoubleReply {
  return { status, json: { error: { message, detail: null }, status: 'failure' } };
}

export function listTable(instance: Instance, table: string, request: DoubleRequest, largestPage: number): DoubleReply {
  const columns = instance.columnsOf(table);
  if (!columns) return failure(400, `Invalid table ${table}`);
  if (instance.hidden.has(table)) return failure(403, 'User Not Authorized');

  const { query } = request;
  const limit = Math.min(Number(query.get('sysparm_limit') ?? DEFAULT_LIMIT), largestPage);
  const offset = Number(query.get('sysparm_offset') ?? 0);
  const matching = runQuery(instance, table, query.get('sysparm_query') ?? '');
  const paths = query.get('sysparm_fields')?.split(',') ?? Object.keys(columns);
  const result = matching
    .slice(offset, offset + limit)
    // ACLs come after the limit and the count.
    .filter((row) => !instance.hidden.has(row.sys_id ?? ''))
    .map((row) => project(instance, table, row, paths, request));

  const headers: Record<string, string> = { 'x-total-count': String(matching.length) };
  if (offset + limit < matching.length && query.get('sysparm_suppress_pagination_header') !== 'true') {
    if (request.url.href.length > LONGEST_LINKED_URL) return failure(400, 'Pagination not supported');
    const next = new URL(request.url);
    next.searchParams.set('sysparm_offset', String(offset + limit));
    headers.link = `<${next.href.replaceAll('%2C', ',')}>;rel="next"`;
  }
  return { headers, json: { result } };
}

function runQuery(instance: Instance, table: string, encoded: string): Row[] {
  const clauses = encoded.split(/\^(?!OR(?!DERBY))/);
  const sortKey = clauses.find((clause) => clause.startsWith('ORDERBY'))?.slice('ORDERBY'.length) ?? '';
  const tests = clauses
    .map((clause) => clause.split('^OR').flatMap((condition) => toTest(instance, table, condition) ?? []))
    .filter((alternatives) => alternatives.length > 0);
  return instance
    .rowsOf(table)
    .filter((row) => tests.every((alternatives) => alternatives.some((holds) => holds(row))))
    .sort((a, b) => Number((a[sortKey] ?? '') > (b[sortKey] ?? '')) - Number((a[sortKey] ?? '') < (b[sortKey] ?? '')));
}

/** A condition that makes no sense is dropped without a word. */
function toTest(instance: Instance, table: string, condition: string): ((row: Row) => boolean) | undefined {
  const [, column = '', operator = '', given = ''] = CONDITION.exec(condition) ?? [];
  const type = instance.columnsOf(table)?.[column];
  if (!type) return undefined;
  const value = type === 'glide_date_time' ? storedTime(Date.parse(`${given}Z`) - instance.queryZoneOffset) : given;
  return (row) => {
    const stored = row[column] ?? '';
    if (operator === 'IN') return value.split(',').includes(stored);
    if (operator === '!=') return stored !== value;
    return operator.includes(stored === value ? '=' : stored < value ? '<' : '>');
  };
}

function project(instance: Instance, table: string, row: Row, paths: string[], request: DoubleRequest): JsonObject {
  function walk(from: string, current: Row | undefined, [column = '', ...rest]: string[]): Json | undefined {
    const spec = instance.columnsOf(from)?.[column];
    if (!spec || instance.hidden.has(`${from}.${column}`)) return undefined;
    const [, target] = spec.split(':');
    const value = current?.[column] ?? (spec === 'boolean' && current ? 'false' : '');
    if (rest.length > 0) return target && walk(target, instance.find(target, value), rest);
    if (!target || !value || request.query.get('sysparm_exclude_reference_link') === 'true') return value;
    return { link: `${request.url.origin}/api/now/table/${target}/${value}`, value };
  }

  const projected: JsonObject = {};
  for (const path of paths) {
    const value = walk(table, row, path.split('.'));
    if (value !== undefined) projected[path] = value;
  }
  return projected;
}
