import * as z from 'zod';
import { type PageQuery, pageQuery, pageReply } from '../../shared/api/paging.ts';
import { notFound } from '../../shared/api/problem.ts';
import { CONNECTION_ROOT, defineRoute, type Reply, type Route, type RouteContext } from '../../shared/api/route.ts';
import type { RecordRef } from '../../shared/connectors/contract.ts';
import { readHistory } from '../../shared/ledger/history.ts';
import { publishedRecord } from '../../shared/publishing/documents.ts';

const common = {
  method: 'GET',
  access: 'read',
  tag: 'Records',
  audit: 'history.read',
  replies: {
    200: z.array(
      z.object({
        revision: z.int(),
        at: z.iso.datetime(),
        cause: z.object({ type: z.string(), id: z.string() }),
        action: z.enum(['added', 'changed', 'removed']),
        changes: z.array(z.object({ path: z.string(), from: z.unknown(), to: z.unknown() })),
      }),
    ),
  },
} as const;

async function historyReply(
  context: RouteContext<PageQuery, undefined, 'read'>,
  { collection, id }: RecordRef,
): Promise<Reply> {
  const { services, query } = context;
  const connection = await context.connection();
  if (!connection.collections.includes(collection)) throw notFound('That collection');
  const page = await readHistory(services, {
    connectionId: connection.id,
    ref: { collection, id },
    limit: query.limit,
    through: /^\d{1,14}$/.test(query.cursor ?? '') ? Number(query.cursor) : undefined,
    recordIn: (state) => publishedRecord(state, connection, collection, id),
  });
  return pageReply(context, page);
}

export const historyRoutes: Route[] = [
  defineRoute({
    ...common,
    path: `${CONNECTION_ROOT}/records/{collection}/{record_id}/history`,
    summary: "List a record's changes, newest first",
    query: pageQuery,
    handle(context) {
      const { collection = '', record_id: id = '' } = context.request.params;
      return historyReply(context, { collection, id });
    },
  }),
  defineRoute({
    ...common,
    path: `${CONNECTION_ROOT}/record-history`,
    summary: 'The same, for an id that a path cannot carry',
    query: pageQuery.extend({ collection: z.string().min(1), id: z.string().min(1) }),
    handle: (context) => historyReply(context, context.query),
  }),
];
