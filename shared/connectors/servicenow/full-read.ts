import * as z from 'zod';
import type { Json } from '../../json.ts';
import type { Page } from '../contract.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { watermarkAt } from '../kit/watermark.ts';
import { SourceError } from '../source-error.ts';
import { lacksRoles, type MembershipTable, membershipQuery, membershipTables, toMemberLists } from './memberships.ts';
import { type Batch, hiddenRows, listRows, type Position, positionSchema } from './paging.ts';
import { openTable, type RecordTable, recordTables } from './record-tables.ts';
import { checkSwitch } from './switches.ts';
import type { Context } from './table-api.ts';

const cursorSchema = z.object({
  watermark: z.string(),
  /** The index of the table being read. */
  table: z.int().min(0),
  position: positionSchema.nullable(),
});

export async function* readAll(context: Context, cursor?: Json): AsyncIterable<Page> {
  const resumed = parseCursor(
    cursorSchema,
    cursor ?? { watermark: watermarkAt(context.now()), table: 0, position: null },
  );
  const { watermark } = resumed;
  for (const [index, source] of [...recordTables(context), ...membershipTables(context)].entries()) {
    if (index < resumed.table) continue;
    try {
      for await (const [page, batch] of listTable(context, source, index === resumed.table ? resumed.position : null)) {
        const next = batch.isLast ? { table: index + 1, position: null } : { table: index, position: batch.position };
        yield { ...page, cursor: { watermark, ...next } };
      }
    } catch (error) {
      if (!lacksRoles(error, source.table)) throw error;
      yield { warnings: [`The instance has no table ${source.table}, so users have no roles.`] };
    }
  }
  yield { watermark };
}

/** One whole table. Groups and roles come with an empty member list, to which the membership tables add. */
export async function* listTable(
  context: Context,
  source: RecordTable | MembershipTable,
  start?: Position | null,
): AsyncIterable<[Page, Batch]> {
  if (source.kind === 'memberships') {
    for await (const batch of listRows(context, membershipQuery(source), start)) {
      const warnings = [...(await checkSwitch(context, source.table, batch.rows)), ...checkHidden(source.table, batch)];
      yield [{ memberLists: toMemberLists(source, batch.rows), warnings }, batch];
    }
    return;
  }
  const reader = await openTable(context, source);
  for await (const batch of listRows(context, reader.query, start)) {
    const records = await reader.toRecords(batch.rows);
    const memberLists = source.collection === 'groups' ? records.map(({ id }) => ({ group: id, members: [] })) : [];
    yield [
      { records, memberLists, warnings: [...reader.warnings.splice(0), ...checkHidden(source.table, batch)] },
      batch,
    ];
  }
}

function checkHidden(table: string, { position, isLast }: Batch): string[] {
  const hidden = isLast ? hiddenRows(position) : 0;
  if (hidden === 0) return [];
  if (position.seen > 0) return [`${hidden} rows of ${table} are hidden by ACLs, or were deleted during the sync.`];
  throw new SourceError(
    'permission',
    `ACLs hide all ${hidden} rows of ${table}. Give the account permission to read them.`,
  );
}
