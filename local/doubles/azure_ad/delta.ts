import type { JsonObject } from '../../../shared/json.ts';
import type { DoubleReply } from '../server.ts';
import { type EntraSettings, graphError, typeOf } from './shapes.ts';
import type { EntraTenant, Kind, LoggedChange } from './tenant.ts';

/** What a delta or skip token stands for. A first round has no `since`. */
interface Position {
  select: string[];
  since?: number;
  until?: number;
  offset?: number;
}

const encode = (position: Position): string => Buffer.from(JSON.stringify(position)).toString('base64url');

function expiredReply(expiry: EntraSettings['deltaExpiry'], url: URL): DoubleReply {
  if (expiry === 'syncStateNotFound') return graphError(400, 'SyncStateNotFound', 'The sync state was not found.');
  if (expiry === 'olderThan30Days') {
    return graphError(400, 'Request_UnsupportedQuery', 'DeltaLink older than 30 days is not supported.');
  }
  return { ...graphError(410, 'Gone', 'Start again.'), headers: { location: url.origin + url.pathname } };
}

/** One entry for each change, holding only what changed. A group's members thus come in slices. */
function toEntry(tenant: EntraTenant, { id, names, link }: LoggedChange, select: string[]): JsonObject[] {
  const { properties, deletion } = tenant.object(id);
  if (deletion) return [{ id, '@removed': { reason: deletion === 'soft' ? 'changed' : 'deleted' } }];
  const touched = (names ?? Object.keys(properties)).filter((name) => select.includes(name));
  if (names && touched.length === 0) return [];
  if (!link) return [{ ...Object.fromEntries(touched.map((name) => [name, properties[name] ?? null])), id }];
  const other = {
    ...typeOf(tenant.object(link.id)),
    id: link.id,
    ...(link.isRemoved && { '@removed': { reason: 'deleted' } }),
  };
  return [{ id, [`${touched[0]}@delta`]: [other] }];
}

function everything(tenant: EntraTenant): LoggedChange[] {
  return [...tenant.objects.values()].flatMap(({ id, members, manager }) => [
    { id },
    ...[...members].map((member) => ({ id, names: ['members'], link: { id: member, isRemoved: false } })),
    ...(manager ? [{ id, names: ['manager'], link: { id: manager, isRemoved: false } }] : []),
  ]);
}

export function delta(tenant: EntraTenant, settings: EntraSettings, kind: Kind, url: URL): DoubleReply {
  const query = url.searchParams;
  if (['$top', '$expand', '$orderby'].some((option) => query.has(option))) {
    return graphError(400, 'Request_UnsupportedQuery', 'Delta queries do not support this option.');
  }
  const link = (name: string, position: Position): string => `${url.origin}${url.pathname}?${name}=${encode(position)}`;
  const asked = (query.get('$select') ?? 'displayName').split(',');
  const token = query.get('$skiptoken') ?? query.get('$deltatoken');
  if (token === 'latest') {
    return {
      json: { value: [], '@odata.deltaLink': link('$deltatoken', { select: asked, since: tenant.log.length }) },
    };
  }
  if (token && settings.deltaExpiry) return expiredReply(settings.deltaExpiry, url);

  const position: Position = token ? JSON.parse(Buffer.from(token, 'base64url').toString()) : { select: asked };
  const { select, since, until = tenant.log.length, offset } = position;
  const replayed = since ? tenant.log.slice(Math.max(0, since - settings.replayedChanges), since).reverse() : [];
  const changes = since === undefined ? everything(tenant) : [...tenant.log.slice(since, until), ...replayed];
  const entries = changes
    .filter(({ id }) => tenant.object(id).kind === kind)
    .flatMap((change) => toEntry(tenant, change, select));
  // A round opens with an empty page, which is not its end.
  const end = offset === undefined ? 0 : offset + settings.pageSize;
  const next =
    end < entries.length
      ? { '@odata.nextLink': link('$skiptoken', { select, since, until, offset: end }) }
      : { '@odata.deltaLink': link('$deltatoken', { select, since: until }) };
  return { json: { ...next, value: entries.slice(offset, end) } };
}
