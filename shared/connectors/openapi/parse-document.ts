// Version 4 on purpose: stricter parsers refuse the loose indentation of real specs, such as Harbor's.
import { CORE_SCHEMA, load, Type, YAMLException } from 'js-yaml';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { decodeText } from '../kit/decode-text.ts';
import { SourceError } from '../source-error.ts';

const MERGE_KEY = new Type('tag:yaml.org,2002:merge', { kind: 'scalar', resolve: (text) => text === '<<' });
// The default schema would turn text that looks like a date into a Date.
const YAML_SCHEMA = CORE_SCHEMA.extend({ implicit: [MERGE_KEY] });
const CODE_FENCE = /^\s*```\w*\n(.*)\n```$/s;
const DEEPEST_NESTING = 200;
// Counted with every alias expanded. A real spec of 2 MB has about 50,000.
const MOST_VALUES = 2_000_000;

/** Reads one JSON or YAML file of a spec. `name` is how errors call it. */
export function parseDocument(file: Uint8Array | string, name: string): JsonObject {
  const text = decodeText(file).trimEnd().replace(CODE_FENCE, '$1');
  if (text === '') throw malformed(`${name} is empty.`);
  if (/^\s*</.test(text)) throw malformed(`${name} is HTML or XML. Use the JSON or YAML file, not a page about it.`);
  const document = parseText(text, name);
  if (!isJsonObject(document))
    throw malformed(`${name} is not a JSON or YAML object. Check that it is the right file.`);
  checkSize(document, name);
  return document;
}

function parseText(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // YAML takes in JSON too, and names the line of a fault.
  }
  try {
    return load(text, { schema: YAML_SCHEMA });
  } catch (error) {
    // The full message quotes the lines around the fault, which may not be ours to show.
    const reason = error instanceof YAMLException ? `: ${error.reason} at line ${(error.mark?.line ?? 0) + 1}` : '';
    throw malformed(`${name} is neither valid JSON nor valid YAML${reason}. Correct the file.`);
  }
}

/** A few lines of YAML aliases can stand for billions of values, or for a value that holds itself. */
function checkSize(document: JsonObject, name: string): void {
  let values = 0;
  function visit(value: Json, depth: number): void {
    values += 1;
    if (values > MOST_VALUES || depth > DEEPEST_NESTING) {
      throw malformed(`${name} is too large or too deep once its YAML aliases are expanded. Use $ref instead.`);
    }
    if (typeof value === 'object' && value !== null) for (const child of Object.values(value)) visit(child, depth + 1);
  }
  visit(document, 0);
}

function malformed(message: string): SourceError {
  return new SourceError('malformed', message);
}
