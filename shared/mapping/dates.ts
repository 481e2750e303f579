import type { Json } from '../json.ts';
import { MINUTE, SECOND } from '../time.ts';

const ZONE = String.raw`\s?(?<zone>Z|UTC|GMT|[+-]\d{2}(?::?\d{2})?)?`;
const FRACTION = String.raw`(?:[.,](?<fraction>\d+))?`;
const TIME = String.raw`(?<hour>\d{2}):(?<minute>\d{2})(?::(?<second>\d{2})${FRACTION})?`;
const FORMATS = [
  // ISO 8601, also with a space, and a date with a zone but no time.
  new RegExp(String.raw`^(?<year>\d{4})[-/](?<month>\d{2})[-/](?<day>\d{2})(?:[T ]${TIME})?${ZONE}$`, 'i'),
  // The compact form, which is LDAP's generalized time.
  new RegExp(
    String.raw`^(?<year>\d{4})(?<month>\d{2})(?<day>\d{2})(?:T?(?<hour>\d{2})(?<minute>\d{2})(?<second>\d{2})${FRACTION}${ZONE})?$`,
  ),
  // E-mail and HTTP dates.
  new RegExp(
    String.raw`^(?:[a-z]{3}, )?(?<day>\d{1,2})[ -](?<month>[a-z]{3})[ -](?<year>\d{4})(?: ${TIME}${ZONE})?$`,
    'i',
  ),
];
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const UNIX_SECONDS = /^\d{9,10}(\.\d+)?$/;
const UNIX_MILLISECONDS = /^\d{12,13}$/;

export interface Moment {
  /** Unix milliseconds. */
  time: number;
  /** Milliseconds by which the zone it was written in is ahead of UTC. */
  offset: number;
}

function zoneOffset(zone = ''): number {
  const digits = zone.replace(/\D/g, '');
  const minutes = Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2));
  return (zone.startsWith('-') ? -minutes : minutes) * MINUTE;
}

function fromParts(parts: Record<string, string | undefined>): Moment | undefined {
  const { year, month = '', day = '', hour = '00', minute = '00', second = '00', fraction = '' } = parts;
  const monthNumber = String(Number(month) || MONTHS.indexOf(month.toLowerCase()) + 1);
  const date = `${year}-${monthNumber.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const local = new Date(`${date}T${hour}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}Z`);
  // JavaScript rolls 30 February over into March.
  if (local.getUTCDate() !== Number(day)) return undefined;
  const offset = zoneOffset(parts.zone);
  return { time: local.getTime() - offset, offset };
}

/** Reads the forms that have one meaning, so never `03/04/2026`. A time without a zone is UTC. */
export function parseMoment(value: Json): Moment | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim();
  for (const format of FORMATS) {
    const parts = format.exec(text)?.groups;
    if (parts) return fromParts(parts);
  }
  if (UNIX_SECONDS.test(text)) return { time: Math.round(Number(text) * SECOND), offset: 0 };
  return UNIX_MILLISECONDS.test(text) ? { time: Number(text), offset: 0 } : undefined;
}

export function formatDateTime(time: number): string {
  return new Date(time).toISOString().replace('.000Z', 'Z');
}
