import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { SourceError } from '../source-error.ts';
import { parseDocument } from './parse-document.ts';
import { type Download, type Follow, resolveReferences } from './references.ts';

/** A spec of any supported version, with its files loaded. */
export interface Spec {
  root: JsonObject;
  version: string;
  /** Path items by path, without the extensions that may sit among them. */
  paths: [string, Json][];
  /** Schemas by name. */
  models: [string, Json][];
  follow: Follow;
}

const SUPPORTED_VERSION = /^(2|2\.0|3|3\.[01](\.\d+.*)?)$/;

export async function loadSpec(file: Uint8Array | string, url: string | undefined, download: Download): Promise<Spec> {
  const root = parseDocument(file, 'The spec');
  // Without quotes, YAML reads a version as a number.
  const version = textOf(root.openapi ?? root.swagger);
  if (version === undefined) {
    throw new SourceError('malformed', 'The file is not an OpenAPI spec: it has no "openapi" or "swagger" version.');
  }
  if (!SUPPORTED_VERSION.test(version)) {
    throw new SourceError('malformed', `The spec's version is ${version}. Use Swagger 2.0, OpenAPI 3.0 or 3.1.`);
  }
  const mayLackPaths = version.startsWith('3.1') && !root.paths && (root.components || root.webhooks);
  if (!mayLackPaths && !isJsonObject(root.paths)) {
    throw new SourceError('malformed', 'The spec has no "paths". Check that the file is complete.');
  }

  const follow = await resolveReferences(root, url, download);
  function section(node: Json | undefined, name: string): JsonObject {
    const found = follow(node ?? {});
    if (found) return found;
    throw new SourceError('malformed', `The spec's "${name}" is not an object, or its $ref leads nowhere.`);
  }
  const models = version.startsWith('2') ? root.definitions : section(root.components, 'components').schemas;
  return {
    root,
    version,
    paths: Object.entries(section(root.paths, 'paths')).filter(([path]) => !path.startsWith('x-')),
    models: Object.entries(section(models, 'schemas')),
    follow,
  };
}

export function textOf(value: Json | undefined): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

export function listOf(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}

export function withoutAbsent(object: Record<string, Json | undefined>): JsonObject {
  return Object.fromEntries(Object.entries(object).filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

/** The `x-` keys of a node, for mapping rules to read. */
export function extensionsOf(node: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(node).filter(([key]) => key.startsWith('x-')));
}
