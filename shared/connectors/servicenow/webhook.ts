import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { RecordRef } from '../contract.ts';
import { parseWebhookJson } from '../kit/webhook-json.ts';
import { SourceError } from '../source-error.ts';
import type { Hint, WebhookFormat } from '../webhook-contract.ts';
import {
  GROUP_MEMBER_TABLE,
  GROUP_TABLE,
  ROLE_HOLDER_TABLE,
  ROLE_PREFIX,
  ROLE_TABLE,
  SYS_ID,
  TABLE_NAME,
  tableCollection,
  USER_TABLE,
} from './names.ts';

/** A change to one of these rewrites the roles of many users, whom the event cannot name. */
const ROLE_STRUCTURE_TABLES = ['sys_group_has_role', 'sys_user_role_contains'];

/** The body that a business rule sends: `{table, operation, sys_id, record?, previous?}`, or a list of them. */
export const servicenowWebhook: WebhookFormat = {
  provider: 'servicenow',
  parse: ({ body }) => ({ hints: eventsIn(body).map(toHint) }),
};

function eventsIn(body: string): JsonObject[] {
  const json = parseWebhookJson(body);
  const events = [isJsonObject(json) && Array.isArray(json.events) ? json.events : json].flat();
  if (events.every(isJsonObject)) return events;
  throw new SourceError('malformed', 'The body must be a JSON object with table and sys_id, or an array of them.');
}

function toHint(event: JsonObject): Hint {
  const record = [event.record, event.current, event.data].find(isJsonObject) ?? {};
  const table = matching(event.table ?? event.table_name ?? record.sys_class_name, TABLE_NAME);
  const operation = matching(event.operation ?? event.action, /^\w{1,32}$/)?.toLowerCase() ?? 'change';
  if (!table) return { type: 'unknown', records: [] };

  const type = `${table}.${operation}`;
  const id = matching(event.sys_id ?? record.sys_id, SYS_ID);
  const classes = new Set([table, matching(event.sys_class_name ?? record.sys_class_name, TABLE_NAME) ?? table]);
  const records = id ? [...classes].flatMap((name) => recordsOfRow(name, id)) : [];
  if (table !== GROUP_MEMBER_TABLE && table !== ROLE_HOLDER_TABLE) {
    const needsSync = ROLE_STRUCTURE_TABLES.includes(table) || (!id && [USER_TABLE, GROUP_TABLE].includes(table));
    return { type, records, ...(needsSync && { sync: 'incremental' }) };
  }

  const previous = isJsonObject(event.previous) ? event.previous : {};
  const tied = [{ ...event, ...record }, previous].flatMap(recordsOfMembership);
  // Without the user, or the one that an edited row named before, only a sync can find who is affected.
  const namesUser = tied.some(({ collection }) => collection === 'users');
  const needsSync = !namesUser || (operation === 'update' && previous.user === undefined);
  const unique = new Map([...tied, ...records].map((ref) => [`${ref.collection}/${ref.id}`, ref]));
  return { type, records: [...unique.values()], ...(needsSync && { sync: 'incremental' }) };
}

function recordsOfRow(table: string, id: string): RecordRef[] {
  const row = { collection: tableCollection(table), id };
  if (table === USER_TABLE) return [{ collection: 'users', id }, row];
  if (table === GROUP_TABLE) return [{ collection: 'groups', id }, row];
  return table === ROLE_TABLE ? [{ collection: 'groups', id: ROLE_PREFIX + id }, row] : [row];
}

/** The group or role is named too, in case it is as new as the membership. */
function recordsOfMembership(row: JsonObject): RecordRef[] {
  const [user, group, role] = [row.user, row.group, row.role].map((value) => matching(value, SYS_ID));
  return [
    ...(user ? [{ collection: 'users', id: user }] : []),
    ...(group ? [{ collection: 'groups', id: group }] : []),
    ...(role ? [{ collection: 'groups', id: ROLE_PREFIX + role }] : []),
  ];
}

/** A reference may come as `{value, link}`. */
function matching(value: Json | undefined, form: RegExp): string | undefined {
  const text = isJsonObject(value) ? value.value : value;
  return typeof text === 'string' && form.test(text) ? text : undefined;
}
