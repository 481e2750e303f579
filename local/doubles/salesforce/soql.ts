// As much SOQL as the connector and jsforce need, and as strict as an org about the rest.
import { longId } from '../../../shared/connectors/salesforce/names.ts';
import type { Json, JsonObject } from '../../../shared/json.ts';
import type { FieldDefinition, ObjectDefinition } from './objects.ts';
import type { Org } from './org.ts';

const STATEMENT = /^SELECT (.+?) FROM (\w+)(?: WHERE (.+?))?(?: ORDER BY ([\w, ]+?))?(?: LIMIT (\d+))?$/i;
const LITERAL = /'(?:[^'\\]|\\['"\\nrtbf])*'|[\w:.+-]+/g;
const CONDITION = new RegExp(
  `(\\w+) ?(?:(>=|<=|!=|=|<|>) ?(${LITERAL.source})|IN ?\\(((?:(?:${LITERAL.source}),? ?)+)\\))(?: AND |$)`,
  'iy',
);

export class Refusal extends Error {
  readonly code: string;
  readonly status: number;

  constructor(code: string, message: string, status = 400) {
    super(message);
    this.code = code;
    this.status = status;
  }
}

export interface QueryResult {
  totalSize: number;
  records: JsonObject[];
}

export function runQuery(org: Org, soql: string, withDeleted: boolean): QueryResult {
  const [, list, objectName = '', where = '', order = '', limit] = STATEMENT.exec(soql.trim()) ?? [];
  if (!list) throw new Refusal('MALFORMED_QUERY', 'unexpected token');
  const object = org.describe(objectName);
  if (!object) throw new Refusal('INVALID_TYPE', `sObject type '${objectName}' is not supported.`);

  const conditions = parseConditions(object, where);
  const sortKeys = order ? order.split(',').map((key) => fieldOf(object, key.trim().replace(/ ASC$/i, '')).name) : [];
  const sortText = (row: JsonObject): string => sortKeys.map((key) => row[key]).join();
  const rows = org
    .rowsOf(object)
    .filter((row) => (withDeleted || !row.IsDeleted) && conditions.every((holds) => holds(row)))
    .sort((a, b) => sortText(a).localeCompare(sortText(b)))
    .slice(0, limit ? Number(limit) : undefined);
  if (/^count\(\)$/i.test(list)) return { totalSize: rows.length, records: [] };

  const paths = list.split(',').map((path) => path.trim().split('.'));
  if (new Set(paths.map((path) => path.join().toLowerCase())).size < paths.length) {
    throw new Refusal('INVALID_FIELD', 'duplicate field selected');
  }
  // Even with no rows, a wrong name is refused.
  project(org, object, {}, paths);
  return { totalSize: rows.length, records: rows.map((row) => project(org, object, row, paths)) };
}

function project(org: Org, object: ObjectDefinition, row: JsonObject, paths: string[][]): JsonObject {
  const url = `/services/data/v66.0/sobjects/${object.name}/${row.Id}`;
  const record: JsonObject = { attributes: { type: object.name, url } };
  for (const [head, group] of Map.groupBy(paths, ([first = '']) => first)) {
    if (group.every((path) => path.length === 1)) {
      const { name } = fieldOf(object, head);
      record[name] = row[name] ?? null;
      continue;
    }
    const lookup = object.fields.find(({ relationshipName }) => relationshipName === head);
    const target = org.describe(lookup?.referenceTo ?? '');
    if (!lookup || !target) throw new Refusal('INVALID_FIELD', `Didn't understand relationship '${head}'`);
    const parent = org.find(String(row[lookup.name]));
    const rest = group.map((path) => path.slice(1));
    const projected = project(org, target, parent ?? {}, rest);
    record[head] = parent ? projected : null;
  }
  return record;
}

function fieldOf(object: ObjectDefinition, name: string): FieldDefinition {
  const field = object.fields.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
  if (field) return field;
  throw new Refusal('INVALID_FIELD', `No such column '${name}' on entity '${object.name}'.`);
}

function parseConditions(object: ObjectDefinition, where: string): ((row: JsonObject) => boolean)[] {
  const conditions: ((row: JsonObject) => boolean)[] = [];
  for (CONDITION.lastIndex = 0; CONDITION.lastIndex < where.length; ) {
    const [, name, operator = '=', single, several] = CONDITION.exec(where) ?? [];
    if (!name) throw new Refusal('MALFORMED_QUERY', 'unexpected token');
    const field = fieldOf(object, name);
    if (field.filterable === false) throw new Refusal('INVALID_FIELD', `field '${name}' can not be filtered`);
    const values = [...(single ?? several ?? '').matchAll(LITERAL)].map(([literal]) => parseLiteral(field, literal));
    conditions.push((row) => values.some((value) => compare(comparable(field, row[field.name]), operator, value)));
  }
  return conditions;
}

function parseLiteral(field: FieldDefinition, literal: string): string | number {
  const isQuoted = literal.startsWith("'");
  if (isQuoted === ['datetime', 'boolean'].includes(field.type)) {
    throw new Refusal(
      'INVALID_FIELD',
      `value of filter criterion for field '${field.name}' must be of type ${field.type}`,
    );
  }
  if (!isQuoted) return comparable(field, literal);
  const text = literal.slice(1, -1).replace(/\\(.)/g, '$1');
  if (field.type !== 'id' && field.type !== 'reference') return text;
  if (/^(\w{15}|\w{18})$/.test(text)) return longId(text);
  throw new Refusal('INVALID_QUERY_FILTER_OPERATOR', `invalid ID field: ${text}`);
}

function comparable(field: FieldDefinition, value: Json | undefined): string | number {
  return field.type === 'datetime' ? Date.parse(String(value)) : String(value);
}

function compare(left: string | number, operator: string, right: string | number): boolean {
  if (operator === '!=') return left !== right;
  return operator.includes(left === right ? '=' : left < right ? '<' : '>');
}
