import type { Connection, Run } from './api-types.ts';

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;
const relative = new Intl.RelativeTimeFormat('en');
const ACRONYMS = /\b(api|url|id|dn|ca|tls|ssl|mfa)\b/g;
const REGO_KEYWORDS = /^(as|contains|default|else|every|false|if|import|in|not|null|package|some|true|with)$/;

export function fromNow(time: string): string {
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? [];
  if (unit && size) return relative.format(Math.trunc(seconds / size), unit);
  return seconds > 5 ? 'within a minute' : 'just now';
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

export function duration(seconds: number): string {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  return seconds < 120 ? `${seconds.toFixed(1)} s` : `${Math.round(seconds / 60)} min`;
}

export function runSeconds({ started_at, finished_at }: Run): number | undefined {
  return started_at && finished_at ? (Date.parse(finished_at) - Date.parse(started_at)) / 1000 : undefined;
}

export function isUnderWay({ status }: Run): boolean {
  return status === 'queued' || status === 'running';
}

/** `api_token` becomes "API token". */
export function labelOf(name: string): string {
  const words = name.replaceAll('_', ' ').replace(ACRONYMS, (acronym) => acronym.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The one word for how far a connection's data can be trusted. */
export function freshness({ status, held_run_id, last_sync, stale_after }: Connection): string {
  if (status !== 'active') return status;
  if (held_run_id) return 'held';
  if (!last_sync) return 'never synced';
  return stale_after && Date.parse(stale_after) < Date.now() ? 'stale' : 'fresh';
}

/** The keys under a connection's document at which a collection lies. A table's own name may hold dots. */
export function collectionKeys(collection: string): string[] {
  return collection.startsWith('tables.') ? ['tables', collection.slice('tables.'.length)] : [collection];
}

export function regoPath({ policy_path }: Connection, collection?: string, id?: string): string {
  const steps = [...policy_path.split('.'), ...(collection ? collectionKeys(collection) : [])].map((key) =>
    /^[a-z_]\w*$/i.test(key) && !REGO_KEYWORDS.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`,
  );
  return `data${steps.join('')}${id === undefined ? '' : `[${JSON.stringify(id)}]`}`;
}

/** What a person would call the record. */
export function recordTitle(record: Record<string, unknown>): string | undefined {
  return [record.name, record.title, record.email].find((value) => typeof value === 'string');
}
