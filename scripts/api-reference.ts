// Rewrites the part of docs/api.md below the mark from the OpenAPI document. With --check, it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { routeTable } from '../functions/route-table.ts';
import { openApiDocument } from '../shared/api/openapi.ts';
import { API_ROOT, CONNECTION_ROOT } from '../shared/api/route.ts';

const PAGE = new URL('../docs/api.md', import.meta.url);
const MARK = '<!-- `npm run docs:api` writes the rest of this page from the OpenAPI document. -->';

interface Schema {
  properties?: Record<string, unknown>;
  required?: string[];
  allOf?: Schema[];
}

interface Operation {
  tags: string[];
  summary: string;
  description: string;
  parameters: { name: string; in: string; required: boolean }[];
  requestBody?: { content: Record<string, { schema: Schema }> };
  responses: Record<string, unknown>;
}

function fieldsOf({ properties = {}, required = [], allOf = [] }: Schema = {}): string[] {
  const own = Object.keys(properties).map((name) => fieldName(name, required.includes(name)));
  return [...own, ...allOf.flatMap((part) => fieldsOf(part))];
}

function fieldName(name: string, isRequired: boolean): string {
  return isRequired ? `**\`${name}\`**` : `\`${name}\``;
}

function inputOf({ parameters, requestBody }: Operation): string {
  const query = parameters.filter((one) => one.in === 'query').map(({ name, required }) => fieldName(name, required));
  const body = fieldsOf(requestBody?.content['application/json']?.schema);
  const parts = Object.entries({ Query: query, Body: body }).filter(([, fields]) => fields.length > 0);
  return parts.map(([label, fields]) => `${label}: ${fields.join(', ')}`).join('<br>');
}

function accessOf({ description }: Operation): string {
  return /`\w+`/.exec(description)?.[0] ?? (description.includes('of its own') ? 'own' : 'none');
}

function shortPath(path: string): string {
  return path.startsWith(API_ROOT) ? path.replace(CONNECTION_ROOT, 'C').replace(API_ROOT, '') : `/${path}`;
}

function reference(): string {
  const paths = openApiDocument(Object.values(routeTable).flat(), '').paths as Record<
    string,
    Record<string, Operation>
  >;
  const rows = Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([method, operation]) => {
      const route = `\`${method.toUpperCase()} ${shortPath(path)}\``;
      const statuses = Object.keys(operation.responses).filter((status) => status !== 'default');
      const cells = [route, accessOf(operation), operation.summary, inputOf(operation), statuses.join(', ')];
      return { tag: operation.tags[0], line: `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |` };
    }),
  );
  const head = '| Route | Scope | What it does | Takes | Answers |\n|---|---|---|---|---|';
  return [...Map.groupBy(rows, ({ tag }) => tag)]
    .map(([tag, tagged]) => `## ${tag}\n\n${head}\n${tagged.map(({ line }) => line).join('\n')}\n`)
    .join('\n');
}

const saved = readFileSync(PAGE, 'utf8');
const current = `${saved.split(MARK)[0]}${MARK}\n\n${reference()}`;

if (!process.argv.includes('--check')) writeFileSync(PAGE, current);
else if (saved !== current) {
  console.error('docs/api.md is out of date. Run `npm run docs:api`.');
  process.exitCode = 1;
}
