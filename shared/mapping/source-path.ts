import type { Json, JsonObject } from '../json.ts';
import { member } from './objects.ts';
import { RuleError } from './rule-error.ts';

const EVERY_ITEM = '*';
const MAX_SEGMENTS = 16;
const SEGMENT = /\["((?:[^"\\]|\\.)*)"\]|\['([^']*)'\]|\[(\d+|\*|)\]|((?:\\.|[^.[\\])+)/y;

export interface SourcePath {
  text: string;
  /** Where it may lead: as written, then under each fallback prefix. Dotted, with no list positions. */
  names: string[];
  read(data: JsonObject): Json | undefined;
}

/** Text that is not a well-formed path is one name, since a column may be called anything. */
function splitPath(text: string): string[] {
  const segments: string[] = [];
  let position = text.startsWith('$.') ? 2 : 0;
  while (position < text.length) {
    SEGMENT.lastIndex = position;
    const match = SEGMENT.exec(text);
    if (!match) return [text];
    const [, doubleQuoted, singleQuoted, index, plain] = match;
    segments.push((doubleQuoted ?? plain)?.replace(/\\(.)/g, '$1') ?? singleQuoted ?? (index || EVERY_ITEM));
    position = SEGMENT.lastIndex + (text[SEGMENT.lastIndex] === '.' ? 1 : 0);
  }
  return segments;
}

const isPosition = (segment: string): boolean => segment === EVERY_ITEM || /^\d+$/.test(segment);

export function hasValue(value: Json | undefined): value is Json {
  return value !== undefined && value !== null && value !== '';
}

function follow(value: Json | undefined, segments: string[], start: number): Json | undefined {
  const segment = segments[start];
  if (segment === undefined) return value;
  if (Array.isArray(value)) {
    if (segment !== EVERY_ITEM && isPosition(segment)) return follow(value[Number(segment)], segments, start + 1);
    const next = segment === EVERY_ITEM ? start + 1 : start;
    const found = value.flatMap((item) => follow(item, segments, next) ?? []);
    return found.length === 0 && value.length > 0 ? undefined : found;
  }
  // A name may hold dots of its own, so each longer run of segments is tried as one name.
  let name = segment;
  for (let end = start + 1; ; end++) {
    const child = member(value, name);
    const found = child === undefined ? undefined : follow(child, segments, end);
    if (found !== undefined || end === segments.length) return found;
    name += `.${segments[end]}`;
  }
}

export function compileSourcePath(text: string, fallbackPrefixes: string[] = []): SourcePath {
  const segments = splitPath(text);
  if (segments.length === 0) throw new RuleError('the source path is empty');
  if (segments.length > MAX_SEGMENTS) throw new RuleError(`a source path has at most ${MAX_SEGMENTS} parts`);
  const prefixes = fallbackPrefixes.filter((prefix) => prefix !== segments[0]);
  const places = [segments, ...prefixes.map((prefix) => [prefix, ...segments])];
  return {
    text,
    names: places.map((place) => place.filter((segment, index) => index === 0 || !isPosition(segment)).join('.')),
    read(data) {
      const literal = member(data, text);
      if (hasValue(literal)) return literal;
      for (const place of places) {
        const value = follow(data, place, 0);
        if (hasValue(value)) return value;
      }
      return undefined;
    },
  };
}

/** Whether the dotted name is `parent` or lies under it. Everything lies under the empty name. */
export function isWithin(name: string, parent: string): boolean {
  return parent === '' || name === parent || name.startsWith(`${parent}.`);
}
