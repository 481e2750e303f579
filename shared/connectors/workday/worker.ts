import { fingerprint, isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { Field, SourceRecord, SourceSchema } from '../contract.ts';
import { inferFields } from '../kit/infer-fields.ts';
import type { WorkdayConfiguration } from './configuration.ts';

export const EMPLOYEES = 'employees';

type Status = 'active' | 'on_leave' | 'terminated';
/** What one column says. `inactive` does not say why. */
type Sign = Status | 'inactive' | 'doubtful';

// Column names and values are compared in lower case, letters and digits only.
const ACTIVE_COLUMN = /^(active|activestatus|isactive|currentlyactive|workerisactive)$/;
const TERMINATED_COLUMN = /^(terminated|isterminated|workeristerminated)$/;
const LEAVE_COLUMN = /^(onleave|isonleave|workerisonleave|onleaveofabsence|leaveofabsence)$/;
const STATUS_COLUMN = /^(employment|employee|worker)?status$/;
const HIRE_DATE_COLUMN = /^hiredate$/;
const TERMINATION_DATE_COLUMN = /^terminationdate$/;
const CERTIFICATIONS_COLUMN = /^(worker|employee)?certifications?(group)?$/;
const CERTIFICATION_NAME_COLUMN = /^(certifications?(name)?|name|descriptor)$/;
const EXPIRY_COLUMN = /^(certification)?(expiration|expiry)date$/;
const YES = /^(1|true|yes|y)$/;
const NO = /^(0|false|no|n)$/;
const LEAVE_WORDS = /^(active)?(on)?(paid|unpaid)?leave(ofabsence)?$/;
const TERMINATED_WORDS = /^(terminated|retired|deceased|resigned)$/;

/** Of two records of one person, the later in this list counts. */
const PRECEDENCE = ['terminated', undefined, 'on_leave', 'active'];

type Columns = [name: string, value: Json][];

export interface Worker {
  record: SourceRecord;
  status?: Status;
  /** Of two records with one id the greater counts, in whichever order they come. */
  rank(): string;
}

function plain(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

function columnsOf(entry: JsonObject): Columns {
  return Object.entries(entry)
    .filter(([, value]) => value !== null && value !== '')
    .map(([name, value]) => [plain(name), value]);
}

function valuesOf(columns: Columns, pattern: RegExp): Json[] {
  return columns.filter(([name]) => pattern.test(name)).map(([, value]) => value);
}

function dateOf(columns: Columns, pattern: RegExp): string | undefined {
  return /^\d{4}-\d\d-\d\d/.exec(String(valuesOf(columns, pattern)[0]))?.[0];
}

function hasUnreadableDate(columns: Columns, pattern: RegExp): boolean {
  return valuesOf(columns, pattern).length > 0 && dateOf(columns, pattern) === undefined;
}

function wordOf(value: Json): string {
  const text = isJsonObject(value) ? value.descriptor : value;
  // Without its sign, -1 would read as yes.
  return typeof text === 'object' || String(text).startsWith('-') ? '' : plain(String(text));
}

function statusSign(value: Json): Sign {
  const word = wordOf(value);
  if (word === 'active' || YES.test(word)) return 'active';
  if (word === 'inactive' || NO.test(word)) return 'inactive';
  if (LEAVE_WORDS.test(word)) return 'on_leave';
  return TERMINATED_WORDS.test(word) ? 'terminated' : 'doubtful';
}

function flagSigns(values: Json[], meaning: Status): Sign[] {
  return values
    .map(wordOf)
    .filter((word) => !NO.test(word))
    .map((word) => (YES.test(word) ? meaning : 'doubtful'));
}

function statusOf(
  entry: JsonObject,
  columns: Columns,
  options: WorkdayConfiguration,
  today: string,
): Status | undefined {
  const stated = options.status_field
    ? columnsOf({ status: entry[options.status_field] ?? null }).map(([, value]) => value)
    : [...valuesOf(columns, ACTIVE_COLUMN), ...valuesOf(columns, STATUS_COLUMN)];
  const signs = new Set([
    ...stated.map(statusSign),
    ...flagSigns(valuesOf(columns, TERMINATED_COLUMN), 'terminated'),
    ...flagSigns(valuesOf(columns, LEAVE_COLUMN), 'on_leave'),
  ]);
  // A rehire keeps the old termination date, so a date counts only where nothing calls the worker active.
  const ended = dateOf(columns, TERMINATION_DATE_COLUMN);
  const isRehired = (dateOf(columns, HIRE_DATE_COLUMN) ?? '') > (ended ?? '');
  const hasLeft = ended !== undefined && ended <= today && !isRehired && !signs.has('active');

  if (signs.has('terminated') || hasLeft) return 'terminated';
  if (signs.has('on_leave')) return 'on_leave';
  if (signs.has('inactive')) return 'terminated';
  if (signs.has('doubtful')) return undefined;
  if (signs.has('active')) return 'active';
  return options.assume_active && !hasUnreadableDate(columns, TERMINATION_DATE_COLUMN) ? 'active' : undefined;
}

/** A report gives several values as one text joined by semicolons, or as a group of rows. */
function certificationsIn(value: Json, today: string): string[] {
  if (typeof value === 'string') return value.split(/[;\n]/).map((name) => name.trim());
  if (Array.isArray(value)) return value.flatMap((item) => certificationsIn(item, today));
  if (!isJsonObject(value)) return [];
  const columns = columnsOf(value);
  const hasExpired = (dateOf(columns, EXPIRY_COLUMN) ?? today) < today || hasUnreadableDate(columns, EXPIRY_COLUMN);
  return hasExpired ? [] : certificationsIn(valuesOf(columns, CERTIFICATION_NAME_COLUMN)[0] ?? null, today);
}

/** The entry as Workday sent it, and under `derived` what takes several columns to tell. */
export function toWorker(id: string, entry: JsonObject, options: WorkdayConfiguration, today: string): Worker {
  const columns = columnsOf(entry);
  const status = statusOf(entry, columns, options, today);
  const listed = valuesOf(columns, CERTIFICATIONS_COLUMN);
  const derived: JsonObject = {};
  if (status) derived.employment_status = status;
  if (listed.length > 0) derived.certifications = [...new Set(certificationsIn(listed, today).filter(Boolean))];
  return {
    record: { collection: EMPLOYEES, id, data: { ...entry, derived } },
    status,
    rank: () => `${PRECEDENCE.indexOf(status)} ${dateOf(columns, HIRE_DATE_COLUMN) ?? ''} ${fingerprint(entry)}`,
  };
}

export const UNKNOWN_STATUS_WARNING =
  'Some workers have no employment_status, because no column says clearly whether they are active. ' +
  'Use a report with an Active column that the integration user may read, or set status_field or assume_active.';

/** The fields that a sample shows, then those that are only declared. */
export function describeWorkers(sample: Worker[], declared: Field[] = []): SourceSchema {
  const seen = inferFields(sample.map(({ record }) => record.data)).filter(({ name }) => name !== 'derived');
  const unseen = declared.filter(({ name }) => !seen.some((field) => field.name === name));
  return {
    tables: [{ name: EMPLOYEES, collection: EMPLOYEES, fields: [...seen, ...unseen] }],
    warnings: sample.every(({ status }) => status) ? [] : [UNKNOWN_STATUS_WARNING],
  };
}
