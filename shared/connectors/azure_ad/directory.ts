import { isJsonObject, type JsonObject } from '../../json.ts';
import type { Page, SkippedRecord, SourceRecord } from '../contract.ts';
import { ownSegment } from '../kit/links.ts';
import { SourceError } from '../source-error.ts';
import { type Graph, type GraphObject, type GraphPage, parseObject, parsePage } from './graph.ts';
import { EXTENSION_HOLDER, readQuery, type Selection } from './selection.ts';
import type { Resource } from './template.ts';

export const LARGEST_PAGE = 999;
export const UNKNOWN_STATE =
  'Microsoft Graph does not say whether the account is enabled. Give the app the application permission User.Read.All.';

/** A tenant, and what is read of it. */
export interface Directory {
  graph: Graph;
  selections: Record<Resource, Selection>;
}

export function objectPath(resource: Resource, id: string): string {
  return `/${resource}/${ownSegment(id)}`;
}

/** Links also lead to devices, contacts and directory roles. */
export function isOfType(object: JsonObject, ...types: string[]): boolean {
  const type = object['@odata.type'];
  return typeof type !== 'string' || types.includes(type.toLowerCase().replace('#microsoft.graph.', ''));
}

function withoutAnnotations(object: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([name]) => !name.includes('@')));
}

function toRecord(collection: Resource, object: GraphObject): SourceRecord {
  const { manager, ...data } = withoutAnnotations(object);
  if (collection === 'groups') return { collection, id: object.id, data };
  if (isJsonObject(manager) && isOfType(manager, 'user')) data.manager = withoutAnnotations(manager);
  const extensions = data[EXTENSION_HOLDER];
  return {
    collection,
    id: object.id,
    data: { ...(isJsonObject(extensions) && extensions), ...data },
    active: data.accountEnabled === true,
  };
}

/** A user whose state Graph withholds is neither let in nor removed. */
export function toRecords(
  collection: Resource,
  objects: GraphObject[],
  withoutId = 0,
): { records: SourceRecord[]; skipped: SkippedRecord[] } {
  const isUsable = (object: GraphObject): boolean =>
    collection === 'groups' || typeof object.accountEnabled === 'boolean';
  return {
    records: objects.filter(isUsable).map((object) => toRecord(collection, object)),
    skipped: [
      ...objects.filter((object) => !isUsable(object)).map(({ id }) => ({ collection, id, reason: UNKNOWN_STATE })),
      ...Array.from({ length: withoutId }, () => ({ collection, reason: 'Microsoft Graph sent it without an id.' })),
    ],
  };
}

/** The ids that a link of each object leads to, all pages read. Undefined where Graph has no such link. */
export async function readLinks(graph: Graph, paths: string[], ...types: string[]): Promise<(string[] | undefined)[]> {
  const bodies = await graph.getMany(paths.map((path) => `${path}?$select=id&$top=${LARGEST_PAGE}`));
  const lists: (string[] | undefined)[] = [];
  for (const body of bodies) {
    const pages = body === undefined ? undefined : await Array.fromAsync(graph.follow(parsePage(body)));
    lists.push(
      pages?.flatMap(({ objects }) => objects.filter((object) => isOfType(object, ...types)).map(({ id }) => id)),
    );
  }
  return lists;
}

/** These objects as they are now, each with the groups that it is directly in. */
export async function readObjects(
  { graph, selections }: Directory,
  collection: Resource,
  ids: string[],
): Promise<{ records: SourceRecord[]; skipped: SkippedRecord[]; missing: string[] }> {
  const bodies = await graph.getMany(
    ids.map((id) => `${objectPath(collection, id)}?${readQuery(selections[collection])}`),
  );
  const { records, skipped } = toRecords(collection, bodies.filter((body) => body !== undefined).map(parseObject));
  const parents = await readLinks(
    graph,
    records.map(({ id }) => `${objectPath(collection, id)}/memberOf`),
    'group',
  );
  return {
    records: records.map((record, index) => (parents[index] ? { ...record, memberOf: parents[index] } : record)),
    skipped,
    missing: ids.filter((_, index) => bodies[index] === undefined),
  };
}

/** The first page of each group's members, by group id. A group that has just been deleted is left out. */
export async function readFirstMembers(graph: Graph, groups: string[]): Promise<Map<string, GraphPage>> {
  // Never `$expand=members`, which stops at 20 and does not say so.
  const bodies = await graph.getMany(
    groups.map((id) => `${objectPath('groups', id)}/members?$select=id&$top=${LARGEST_PAGE}`),
  );
  const pages = new Map<string, GraphPage>();
  for (const [index, id] of groups.entries()) {
    if (bodies[index] !== undefined) pages.set(id, parsePage(bodies[index]));
    else if ((await graph.getMany([`${objectPath('groups', id)}?$select=id`]))[0] !== undefined) {
      throw new SourceError(
        'unavailable',
        `Microsoft Graph has the group ${id}, but not its members. Try again later.`,
      );
    }
  }
  return pages;
}

export function memberList(group: string, { objects }: GraphPage): { group: string; members: string[] } {
  return { group, members: objects.filter((object) => isOfType(object, 'user', 'group')).map(({ id }) => id) };
}

/** One group's whole member list, a page at a time. */
export async function* memberPages(graph: Graph, group: string, first: GraphPage): AsyncIterable<Page> {
  for await (const page of graph.follow(first)) yield { memberLists: [memberList(group, page)] };
}
