import * as z from 'zod';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { SkippedRecord, SourceRecord } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import { flattenSchema } from './flatten-schema.ts';
import { referenceName } from './references.ts';
import { extensionsOf, listOf, type Spec, textOf, withoutAbsent } from './spec.ts';

const METHODS = new Set(['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace']);
const RATE_LIMIT_KEY = /^x-rate-?limits?$/i;

/** Any one requirement lets a caller in; each names its schemes, and for each the scopes that it needs. */
const securitySchema = z.array(z.record(z.string(), z.array(z.string()))).optional();

export function readEndpoints(spec: Spec): { records: SourceRecord[]; skipped: SkippedRecord[] } {
  const records: SourceRecord[] = [];
  const skipped: SkippedRecord[] = [];
  for (const [path, node] of spec.paths) {
    const item = spec.follow(node ?? {});
    // Its methods are unknown, so going on would remove them.
    if (!item) throw new SourceError('malformed', `The path ${path} is not an object, or its $ref leads nowhere.`);
    for (const [key, operation] of Object.entries(item).filter(([name]) => METHODS.has(name.toLowerCase()))) {
      const method = key.toUpperCase();
      const ref = { collection: 'endpoints', id: `${method} ${path}` };
      const described = describeOperation(spec, item, spec.follow(operation));
      if (typeof described === 'string') skipped.push({ ...ref, reason: described });
      else records.push({ ...ref, data: { path, method, ...described } });
    }
  }
  return { records, skipped };
}

/** The operation's attributes, or why it cannot be used. */
function describeOperation(spec: Spec, item: JsonObject, operation: JsonObject | undefined): JsonObject | string {
  if (!operation) return 'The operation is not an object, or its $ref leads nowhere.';
  const declared = operation.security === undefined ? spec.root.security : operation.security;
  const { success, data: security } = securitySchema.safeParse(declared);
  if (!success) return 'Its "security" is not a list of schemes, each with a list of scopes.';
  const parameters = [...listOf(item.parameters), ...listOf(operation.parameters)].map(spec.follow);
  if (!parameters.every(isJsonObject)) return 'A parameter is not an object, or its $ref leads nowhere.';
  // The operation's own parameter replaces the path's of the same name and place.
  const distinct = new Map(parameters.map((parameter) => [JSON.stringify([parameter.in, parameter.name]), parameter]));

  return withoutAbsent({
    ...extensionsOf(item),
    ...extensionsOf(operation),
    operation_id: textOf(operation.operationId),
    summary: textOf(operation.summary ?? item.summary),
    description: textOf(operation.description ?? item.description),
    tags: listOf(operation.tags),
    base_path: basePath(spec, operation.servers ?? item.servers),
    security,
    // A spec that is silent on security has not said that anyone may call.
    anonymous: security?.length === 0 || (security ?? []).some((requirement) => Object.keys(requirement).length === 0),
    parameters: [...distinct.values()].map((parameter) => describeParameter(spec, parameter)),
    rate_limit: rateLimitOf(spec, [operation, item, spec.root]),
    deprecated: operation.deprecated === true,
  });
}

function describeParameter(spec: Spec, parameter: JsonObject): JsonObject {
  return withoutAbsent({
    name: textOf(parameter.name),
    in: textOf(parameter.in),
    required: parameter.required === true || parameter.in === 'path',
    // Swagger 2.0 puts the type on the parameter itself.
    type: flattenSchema(spec, parameter.schema ?? parameter).type,
    schema: referenceName(parameter.schema),
  });
}

/** From the first node that states one. */
function rateLimitOf(spec: Spec, nodes: JsonObject[]): Json | undefined {
  const limit = nodes.flatMap((node) => Object.entries(node)).find(([key]) => RATE_LIMIT_KEY.test(key))?.[1];
  if (isJsonObject(limit)) return spec.follow(limit);
  // Rego ranks any text above any number, so a limit in quotes would never be reached.
  return typeof limit === 'string' && /^\d{1,15}$/.test(limit) ? Number(limit) : limit;
}

/** What precedes the path in a real request, going by the first server. */
function basePath({ root }: Spec, servers: Json | undefined): string | undefined {
  const [server] = listOf(servers ?? root.servers);
  const url = textOf(isJsonObject(server) ? server.url : root.basePath);
  return url?.replace(/^([^/]*\/\/)?[^/]*/, '').replace(/\/+$/, '') || undefined;
}
