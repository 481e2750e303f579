import * as z from 'zod';
import {
  CONNECTION_ROOT,
  defineRoute,
  json,
  type Reply,
  type Route,
  type RouteContext,
} from '../../shared/api/route.ts';
import type { RecordRef } from '../../shared/connectors/contract.ts';
import { lookUpRecord } from '../../shared/lookups/lookup.ts';

const modeQuery = z.object({
  live: z.stringbool().optional().describe('Ask the source, through the cache.'),
  fresh: z.stringbool().optional().describe('Ask the source, with no cache.'),
});

const shared = {
  method: 'GET',
  access: 'data',
  tag: 'Records',
  replies: { 200: z.record(z.string(), z.unknown()) },
} as const;

async function replyWithRecord(
  { services, caller, query, connection, note }: RouteContext<z.infer<typeof modeQuery>, undefined, 'data'>,
  ref: RecordRef,
): Promise<Reply> {
  const mode = (query.fresh && 'fresh') || (query.live && 'live') || 'published';
  const answer = await lookUpRecord(services, await connection(), { ref, mode, actor: caller.actor });
  if (answer.restricted.length > 0) {
    const details = { collection: ref.collection, record_id: ref.id, fields: answer.restricted, mode };
    note({ action: 'record.read_restricted', details });
  }
  if (!answer.cache) return json(answer.record);
  return json(answer.record, 200, {
    'cache-control': `private, max-age=${answer.cache.secondsLeft}`,
    'x-cache': answer.cache.isHit ? 'hit' : 'miss',
  });
}

export const recordRoutes: Route[] = [
  defineRoute({
    ...shared,
    path: `${CONNECTION_ROOT}/records/{collection}/{record_id}`,
    summary: 'Get one record, as published or from the source',
    query: modeQuery,
    handle(context) {
      const { collection = '', record_id: id = '' } = context.request.params;
      return replyWithRecord(context, { collection, id });
    },
  }),
  defineRoute({
    ...shared,
    path: `${CONNECTION_ROOT}/record`,
    summary: 'Get one record whose id a path cannot carry',
    query: modeQuery.extend({ collection: z.string().min(1), id: z.string().min(1) }),
    handle: (context) => replyWithRecord(context, { collection: context.query.collection, id: context.query.id }),
  }),
];
