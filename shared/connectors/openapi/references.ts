import { unescape as unescapeUrl } from 'node:querystring';
import { $RefParser, type FileInfo } from '@apidevtools/json-schema-ref-parser';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { SourceError } from '../source-error.ts';
import { parseDocument } from './parse-document.ts';

export type Download = (url: URL) => Promise<Uint8Array>;

/** Gives what a `$ref` points at, with the keys beside the `$ref` laid over it. Undefined if it leads nowhere. */
export type Follow = (node: Json | undefined) => JsonObject | undefined;

// A pasted spec has no address. Its relative references land on this one, which is never called.
const PASTED_ORIGIN = 'https://pasted.invalid';
const MOST_FILES = 200;
const NOT_FOLLOWED = '#/x-not-followed';

/** Keys that hold data, in which a `$ref` is just a value: SCIM examples are full of them. */
const LITERAL_KEY = /^(examples?|default|enum|const|x-.*)$/;
/** Keys under which authors choose the names, so that `example` there is a property or a model. */
const NAMING_KEY = /^(properties|patternProperties|schemas|definitions|\$defs|parameters|responses|headers)$/;

/** Loads every file that the spec refers to, through `download` alone. Nothing is inlined, so cycles cost nothing. */
export async function resolveReferences(
  root: JsonObject,
  url: string | undefined,
  download: Download,
): Promise<Follow> {
  // Without its query, which may hold a signature: a `$ref` in an extension can be published.
  const rootUrl = url?.replace(/\?.*/, '') ?? `${PASTED_ORIGIN}/spec`;
  let files = 0;
  let failure: unknown;

  async function read(file: FileInfo): Promise<JsonObject> {
    try {
      files += 1;
      if (files > MOST_FILES) throw refused(`The spec refers to more than ${MOST_FILES} files`);
      const fileUrl = new URL(file.url);
      const document = parseDocument(await download(fileUrl), fileUrl.origin + fileUrl.pathname);
      anchorReferences(document, fileUrl.href);
      return document;
    } catch (error) {
      // The parser wraps it in an error that quotes the whole URL.
      failure ??= error;
      throw error;
    }
  }

  anchorReferences(root, rootUrl);
  const references = await $RefParser
    .resolve(rootUrl, root, {
      resolve: { file: false, http: false, guarded: { order: 1, canRead: /^https?:/, read } },
      parse: { parsed: { order: 1, allowEmpty: true, canParse: true, parse: (file: FileInfo) => file.data } },
    })
    .catch(() => {
      throw failure ?? new SourceError('malformed', 'A $ref or $id in the spec cannot be resolved. Validate the spec.');
    });

  const targets = new Map<string, JsonObject | undefined>();
  function lookUp(reference: string): JsonObject | undefined {
    try {
      const target: unknown = references.get(reference);
      return isJsonObject(target) && typeof target.$ref !== 'string' ? target : undefined;
    } catch {
      return undefined;
    }
  }
  return (node) => {
    if (!isJsonObject(node)) return undefined;
    if (typeof node.$ref !== 'string') return node;
    const { $ref, ...siblings } = node;
    if (!targets.has($ref)) targets.set($ref, lookUp($ref));
    const target = targets.get($ref);
    return target && Object.keys(siblings).length > 0 ? { ...target, ...siblings } : target;
  };
}

/** The last name in a node's `$ref`: `#/components/schemas/User` and `models/User.yaml` both give `User`. */
export function referenceName(node: Json | undefined): string | undefined {
  if (!isJsonObject(node) || typeof node.$ref !== 'string') return undefined;
  const { hash, pathname } = new URL(node.$ref, PASTED_ORIGIN);
  const name = (hash || pathname.replace(/\.(json|ya?ml)$/, '')).split('/').at(-1) ?? '';
  return unescapeUrl(name).replaceAll('~1', '/').replaceAll('~0', '~');
}

/** Makes each `$ref` absolute, so that it means the same whichever file it is reached from. */
function anchorReferences(document: JsonObject, url: string): void {
  function visit(node: Json, holdsNames: boolean, isLiteral: boolean): void {
    if (typeof node !== 'object' || node === null) return;
    if (isJsonObject(node) && typeof node.$ref === 'string') {
      const isOwnFile = node.$ref.startsWith('#') || node.$ref.startsWith(`${url}#`);
      node.$ref = isLiteral && !isOwnFile ? NOT_FOLLOWED : absoluteReference(node.$ref, url, isOwnFile);
    }
    for (const [key, child] of Object.entries(node)) {
      visit(child, !holdsNames && NAMING_KEY.test(key), isLiteral || (!holdsNames && LITERAL_KEY.test(key)));
    }
  }
  visit(document, false, false);
}

function absoluteReference(reference: string, base: string, isOwnFile: boolean): string {
  const url = URL.parse(reference, base);
  if (url && (isOwnFile || (/^https?:$/.test(url.protocol) && url.origin !== PASTED_ORIGIN))) return url.href;
  throw refused(`The $ref "${reference.slice(0, 200)}" names a local file, and Pipwell reads none`);
}

function refused(cause: string): SourceError {
  return new SourceError('configuration', `${cause}. Bundle the spec into one file, or serve its files by URL.`);
}
