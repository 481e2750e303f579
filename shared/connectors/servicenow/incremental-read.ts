import type { Json } from '../../json.ts';
import type { Page, SourceRecord } from '../contract.ts';
import { changedSince, watermarkAt } from '../kit/watermark.ts';
import { SourceError } from '../source-error.ts';
import { type ChangeLog, MOST_CHANGED_ROWS, openChangeLog } from './change-log.ts';
import { listTable } from './full-read.ts';
import { type MembershipTable, membershipTables, unlessRolesAreLacking, withMemberships } from './memberships.ts';
import { SYS_ID } from './names.ts';
import { findRows } from './paging.ts';
import { openTable, type RecordTable, recordId, recordTables } from './record-tables.ts';
import type { Context } from './table-api.ts';

const USERS_PER_PAGE = 500;

export async function* readChanges(context: Context, previous: Json): AsyncIterable<Page> {
  const watermark = watermarkAt(context.now());
  const log = await openChangeLog(context, changedSince(previous));

  // A membership is a row of its own: changing it does not move the user's stamp.
  const affectedUsers: string[] = [];
  for (const source of membershipTables(context)) {
    const users = await findAffectedUsers(log, source).catch(unlessRolesAreLacking(source.table, []));
    if (users) affectedUsers.push(...users);
    else yield* listMemberships(context, source);
  }

  for (const source of recordTables(context)) {
    const alsoRead = source.kind === 'users' ? affectedUsers : [];
    const changes = readTableChanges(context, log, source, alsoRead);
    const { records = [], ...rest } = await changes.catch(unlessRolesAreLacking<Page>(source.table, {}));
    if (source.kind === 'users') yield* userPages(context, records);
    yield source.kind === 'users' ? rest : { records, ...rest };
  }
  yield { watermark };
}

/** Undefined if a row does not tell whom it was about before: it was edited, or its deletion left no copy. */
async function findAffectedUsers(log: ChangeLog, { table }: MembershipTable): Promise<string[] | undefined> {
  const written = await log.changedRows({ table, columns: ['user', 'sys_mod_count'] });
  const deleted = (await log.deletedRows(table, true)).map(({ payload = '' }) => ({
    user: elementText(payload, 'user'),
    sys_mod_count: elementText(payload, 'sys_mod_count'),
  }));
  const users = [...written, ...deleted].map(({ user, sys_mod_count }) => (sys_mod_count === '0' ? user : undefined));
  return users.every((user) => user !== undefined) ? users : undefined;
}

/** The payload is a flat row, in which an id or a count needs no decoding. */
function elementText(xml: string, name: string): string | undefined {
  return new RegExp(`<${name}(?:\\s(?:[^>"]|"[^"]*")*)?>([\\w.-]+)</${name}>`).exec(xml)?.[1];
}

async function* listMemberships(context: Context, source: MembershipTable): AsyncIterable<Page> {
  const owners = recordTables(context).filter(
    ({ table, collection }) => table === source.of && collection === 'groups',
  );
  for (const table of [...owners, source]) {
    for await (const [page, { position }] of listTable(context, table)) {
      if ((position.total ?? position.seen) > MOST_CHANGED_ROWS) {
        throw new SourceError('resync', `All of ${source.table} must be read again, and it is large.`);
      }
      yield page;
    }
  }
}

async function readTableChanges(context: Context, log: ChangeLog, source: RecordTable, ids: string[]): Promise<Page> {
  const reader = await openTable(context, source);
  const changed = await log.changedRows(reader.query);
  const logged = (await log.deletedRows(source.table)).map(({ documentkey = '' }) => documentkey);

  // A deleted row may have been restored, so the table has the last word.
  const known = new Set(changed.map((row) => row.sys_id));
  const doubtful = [...new Set([...ids, ...logged])].filter((id) => SYS_ID.test(id) && !known.has(id));
  const found = await findRows(context, reader.query, 'sys_id', doubtful);
  const present = new Set([...changed, ...found].map((row) => row.sys_id));
  const gone = new Set(logged.filter((id) => !present.has(id)));
  return {
    records: await reader.toRecords([...changed, ...found]),
    deleted: [...gone].map((id) => ({ collection: source.collection, id: recordId(source, id) })),
    warnings: reader.warnings,
  };
}

async function* userPages(context: Context, users: SourceRecord[]): AsyncIterable<Page> {
  for (let start = 0; start < users.length; start += USERS_PER_PAGE) {
    yield { records: await withMemberships(context, users.slice(start, start + USERS_PER_PAGE)) };
  }
}
