import * as z from 'zod';
import { canonicalJson, isJsonObject } from '../../json.ts';
import type { SourceRecord } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import { type Directory, isOfType } from './directory.ts';
import { errorText, type Graph, type GraphObject, type GraphPage, parsePage } from './graph.ts';
import { deltaQuery } from './selection.ts';
import type { Resource } from './template.ts';

/** Past this, listing everything takes fewer calls than reading each change by id. */
export const MOST_CHANGES = 2000;
const EXPIRED = /syncStateNotFound|resyncRequired|DeltaLink older than/i;

const feedSchema = z.object({
  link: z.string(),
  /** The link remembers its `$select`, so it serves only as long as that stays the same. */
  query: z.string(),
  /** Ids on which the feed and a direct read disagreed. They are read once more in the next round. */
  doubted: z.array(z.string()),
  /** The latest deletions. Restoring an object brings its links back, and the feed does not report those. */
  deleted: z.array(z.string()),
});
export const watermarkSchema = z.object({ users: feedSchema, groups: feedSchema });

/** A place in one delta feed. */
export type Feed = z.output<typeof feedSchema>;
export type Watermark = z.output<typeof watermarkSchema>;

/** What a round said of one object, its entries merged. */
export interface Change {
  entry: GraphObject;
  isRemoved: boolean;
  /** Whether each member that was named is now in the group. */
  members: Map<string, { resource: Resource; isMember: boolean }>;
}

async function loadDeltaPage(graph: Graph, link: string): Promise<GraphPage> {
  const { status, body } = await graph.get(link, [400, 404, 410]);
  if (status === 200) return parsePage(body);
  const said = errorText(body);
  if (status === 410 || EXPIRED.test(said)) {
    throw new SourceError('resync', 'Microsoft Graph no longer has the changes since the last sync.');
  }
  const message = `Microsoft Graph refused the delta query (HTTP ${status}, ${said.split(':')[0]}). Run a full sync.`;
  throw new SourceError('configuration', message, { status });
}

async function readToEnd(graph: Graph, first: GraphPage, take?: (entries: GraphObject[]) => void): Promise<string> {
  for await (const page of graph.follow(first, (link) => loadDeltaPage(graph, link))) {
    take?.(page.objects);
    if (page.deltaLink) return page.deltaLink;
  }
  throw new SourceError('malformed', 'A delta round from Microsoft Graph ended with no link to the next one.');
}

async function startFeed({ graph, selections }: Directory, resource: Resource): Promise<Feed | undefined> {
  const query = deltaQuery(resource, selections[resource]);
  const { status, body } = await graph.get(`/${resource}/delta?${query}&$deltatoken=latest`, [400, 404, 410, 501]);
  const first = status === 200 ? parsePage(body) : undefined;
  if (!first?.nextLink && !first?.deltaLink) return undefined;
  return { link: await readToEnd(graph, first), query, doubted: [], deleted: [] };
}

/** Both feeds as of now. Null where the cloud has no delta queries, or cannot track what is mapped. */
export async function startWatermark(directory: Directory): Promise<Watermark | null> {
  const users = await startFeed(directory, 'users');
  const groups = users && (await startFeed(directory, 'groups'));
  return users && groups ? { users, groups } : null;
}

function merge(known: Change | undefined, entry: GraphObject): Change {
  const members: Change['members'] = known?.members ?? new Map();
  const slice = entry['members@delta'];
  for (const member of Array.isArray(slice) ? slice.filter(isJsonObject) : []) {
    if (typeof member.id !== 'string' || !isOfType(member, 'user', 'group')) continue;
    members.set(member.id, { resource: isOfType(member, 'user') ? 'users' : 'groups', isMember: !member['@removed'] });
  }
  return { entry: { ...known?.entry, ...entry }, isRemoved: Boolean(entry['@removed']), members };
}

export function tooManyChanges(): SourceError {
  return new SourceError('resync', 'So much has changed in Entra ID that a full sync is quicker.');
}

/** A whole round by object id, since an object can come several times and anywhere in it. */
export async function readRound(
  { graph, selections }: Directory,
  resource: Resource,
  feed: Feed,
): Promise<{ changes: Map<string, Change>; link: string }> {
  if (feed.query !== deltaQuery(resource, selections[resource])) {
    throw new SourceError('resync', 'The mapped properties have changed since the last sync.');
  }
  const changes = new Map<string, Change>();
  const link = await readToEnd(graph, await loadDeltaPage(graph, feed.link), (entries) => {
    for (const entry of entries) changes.set(entry.id, merge(changes.get(entry.id), entry));
    if (changes.size > MOST_CHANGES) throw tooManyChanges();
  });
  return { changes, link };
}

/** Either the feed replayed an old change, or the read came from a replica that is behind. Only time tells which. */
export function contradicts({ entry, isRemoved }: Change, record: SourceRecord): boolean {
  if (isRemoved) return true;
  const managers = entry['manager@delta'];
  const managerId = isJsonObject(record.data.manager) ? record.data.manager.id : undefined;
  const managerDiffers = (Array.isArray(managers) ? managers.filter(isJsonObject) : []).some(
    (manager) => (manager.id === managerId) === Boolean(manager['@removed']),
  );
  return (
    managerDiffers ||
    Object.entries(entry).some(
      ([name, value]) => !name.includes('@') && canonicalJson(value) !== canonicalJson(record.data[name]),
    )
  );
}
