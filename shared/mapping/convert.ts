import { isJsonObject, type Json } from '../json.ts';
import { isExactNumber } from './clean.ts';
import type { RuleType } from './contract.ts';
import { formatDateTime, parseMoment } from './dates.ts';
import { RuleError } from './rule-error.ts';
import { hasValue } from './source-path.ts';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MAX_NUMBER_LENGTH = 100;
const BOOLEANS = new Map([
  ...['true', 't', 'yes', 'y', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'f', 'no', 'n', 'off', '0'].map((word) => [word, false] as const),
]);

function significantDigits(decimal: string): string {
  return decimal.replace(/e.*$|\D/gi, '').replace(/^0+|0+$/g, '');
}

function toNumber(value: Json): number | undefined {
  if (typeof value === 'number') return value;
  const text = typeof value === 'string' ? value.trim() : '';
  if (text.length > MAX_NUMBER_LENGTH || !DECIMAL.test(text)) return undefined;
  const number = Number(text);
  return isExactNumber(number) && significantDigits(String(number)) === significantDigits(text) ? number : undefined;
}

function parseJsonText(value: Json): Json {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

const CONVERTERS: Record<RuleType, (value: Json) => Json | undefined> = {
  string: (value) =>
    typeof value === 'object' || (typeof value === 'number' && !isExactNumber(value)) ? undefined : String(value),
  number: toNumber,
  integer(value) {
    const number = toNumber(value);
    return Number.isInteger(number) ? number : undefined;
  },
  boolean: (value) => (typeof value === 'object' ? undefined : BOOLEANS.get(String(value).trim().toLowerCase())),
  date(value) {
    const moment = parseMoment(value);
    return moment && formatDateTime(moment.time + moment.offset).slice(0, 10);
  },
  datetime(value) {
    const moment = parseMoment(value);
    return moment && formatDateTime(moment.time);
  },
  array(value) {
    const parsed = parseJsonText(value);
    return Array.isArray(parsed) ? parsed.filter(hasValue) : [value];
  },
  object(value) {
    const parsed = parseJsonText(value);
    return isJsonObject(parsed) ? parsed : undefined;
  },
};

/** Gives the value the type, or throws. A list of one counts as its item, and an empty one as no value. */
export function convert(value: Json, type: RuleType): Json | undefined {
  const single = type !== 'array' && Array.isArray(value) && value.length <= 1 ? value[0] : value;
  if (!hasValue(single)) return undefined;
  const converted = CONVERTERS[type](single);
  if (converted === undefined) throw new RuleError(`the value is not a valid ${type}`);
  return converted;
}
