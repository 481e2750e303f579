import { STATUS_CODES } from 'node:http';
import * as z from 'zod';
import type { ReplyShape, Route } from './route.ts';

type Node = Record<string, unknown>;

const problemSchema = z.object({
  status: z.int(),
  title: z.string(),
  detail: z.string(),
  code: z.string(),
  errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
});

const ACCESS_NOTES: Record<string, string> = {
  public: 'Needs no credential.',
  own: 'Takes a credential of its own, not an API key.',
};

/** As input also for replies, because that leaves objects open: later releases add fields. */
export function toJsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return rest;
}

/** A recursive schema refers to its own root, which in the document lies at `pointer`. */
function embeddedSchema(schema: z.ZodType, pointer: string[]): Node {
  const root = pointer.map((step) => encodeURIComponent(step.replaceAll('~', '~0').replaceAll('/', '~1'))).join('/');
  return JSON.parse(JSON.stringify(toJsonSchema(schema)), (key, value) =>
    key === '$ref' && typeof value === 'string' ? value.replace(/^#/, `#/${root}`) : value,
  );
}

function content(shape: NonNullable<ReplyShape>, pointer: string[]): Node {
  if (Array.isArray(shape)) return Object.fromEntries(shape.map((type) => [type, {}]));
  return {
    'application/json': { schema: embeddedSchema(shape, [...pointer, 'content', 'application/json', 'schema']) },
  };
}

function parameters(route: Route): Node[] {
  const inPath = [...route.path.matchAll(/\{(\w+)\+?\}/g)].map(([whole, name]) => {
    const isConnectionId = name === 'connection_id' || route.path.includes(`/connections/${whole}`);
    return {
      name,
      in: 'path',
      required: true,
      schema: isConnectionId ? { type: 'integer', minimum: 1 } : { type: 'string' },
    };
  });
  const query = route.query ? toJsonSchema(route.query) : {};
  const inQuery = Object.entries(query.properties ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    required: query.required?.includes(name) ?? false,
    schema,
  }));
  return [...inPath, ...inQuery];
}

function operation(route: Route, pointer: string[]): Node {
  const accessNote = ACCESS_NOTES[route.access];
  const replies = Object.entries(route.replies).map(([status, shape]) => [
    status,
    {
      description: STATUS_CODES[status],
      content: shape ? content(shape, [...pointer, 'responses', status]) : undefined,
    },
  ]);
  return {
    tags: [route.tag],
    summary: route.summary,
    description: accessNote ?? `Needs the scope \`${route.access}\`.`,
    security: accessNote ? [] : [{ bearer: [] }, { apiKey: [] }],
    parameters: parameters(route),
    requestBody: route.body && { required: true, content: content(route.body, [...pointer, 'requestBody']) },
    responses: { ...Object.fromEntries(replies), default: { $ref: '#/components/responses/Problem' } },
  };
}

export function openApiDocument(routes: Route[], serverUrl: string): Node {
  const paths: Record<string, Node> = {};
  for (const route of routes) {
    const path = route.path.replace('+}', '}');
    const method = route.method.toLowerCase();
    paths[path] = { ...paths[path], [method]: operation(route, ['paths', path, method]) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Pipwell', version: '1', license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
    servers: [{ url: serverUrl }],
    paths,
    components: {
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'An API key, or a token from the OIDC issuer.' },
        apiKey: { type: 'apiKey', in: 'header', name: 'X-API-Key' },
      },
      responses: {
        Problem: {
          description: 'A refusal or a failure',
          content: { 'application/problem+json': { schema: toJsonSchema(problemSchema) } },
        },
      },
    },
  };
}
