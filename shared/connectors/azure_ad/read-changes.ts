import type { Json } from '../../json.ts';
import type { MemberList, Page } from '../contract.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import {
  type Change,
  contradicts,
  type Feed,
  MOST_CHANGES,
  readRound,
  tooManyChanges,
  watermarkSchema,
} from './delta.ts';
import {
  type Directory,
  memberList,
  memberPages,
  objectPath,
  readFirstMembers,
  readLinks,
  readObjects,
} from './directory.ts';
import type { Graph } from './graph.ts';
import type { Resource } from './template.ts';

const REMEMBERED_DELETIONS = 500;
/** Past this many changed members, listing a large group again is cheaper than asking about each. */
const MOST_MEMBERS_CHECKED = 200;

interface Reread {
  page: Page;
  /** The ids that still exist. */
  present: string[];
  feed: Feed;
}

/** A 404 that is not Graph's own proves no deletion. A full listing settles it. */
function listInstead(error: unknown): never {
  throw error instanceof SourceError && error.status === 404 ? new SourceError('resync', error.message) : error;
}

/** A delta entry can be partial, late or a replay, so it only says which objects to read. */
async function reread(
  directory: Directory,
  collection: Resource,
  previous: Feed,
  { changes, link }: { changes: Map<string, Change>; link: string },
  extraIds: string[] = [],
): Promise<Reread> {
  const ids = [...new Set([...changes.keys(), ...previous.doubted, ...extraIds])];
  if (ids.length > MOST_CHANGES) throw tooManyChanges();
  const { records, skipped, missing } = await readObjects(directory, collection, ids).catch(listInstead);
  const present = records.map(({ id }) => id);
  // A new object can reach the feed before the replica that answers reads.
  const awaited = missing.filter((id) => changes.get(id)?.isRemoved === false);
  if (collection === 'groups' && (await readFirstMembers(directory.graph, awaited)).size > 0) {
    throw new SourceError('resync', 'Microsoft Graph lists the members of a group that it cannot find.');
  }
  const gone = missing.filter((id) => !awaited.includes(id));
  const disputed = records.filter((record) => {
    const change = changes.get(record.id);
    return change && contradicts(change, record);
  });
  const deleted = [...previous.deleted.filter((id) => !present.includes(id)), ...gone];
  return {
    page: { records, skipped, deleted: gone.map((id) => ({ collection, id })) },
    present,
    feed: {
      link,
      query: previous.query,
      doubted: [...awaited, ...disputed.map(({ id }) => id)],
      deleted: [...new Set(deleted)].slice(-REMEMBERED_DELETIONS),
    },
  };
}

/** Asks each named member whether it is in the group, so that a replayed addition grants nothing. */
async function checkMembers(graph: Graph, group: string, named: Change['members']): Promise<MemberList> {
  const paths = [...named].map(([id, { resource }]) => `${objectPath(resource, id)}/memberOf`);
  const parents = await readLinks(graph, paths, 'group');
  const ids = [...named.keys()];
  return {
    group,
    added: ids.filter((_, index) => parents[index]?.includes(group)),
    removed: ids.filter((_, index) => !parents[index]?.includes(group)),
  };
}

function disagrees(list: MemberList, named: Change['members'] = new Map()): boolean {
  const members = new Set('members' in list ? list.members : list.added);
  return [...named].some(([id, { isMember }]) => isMember !== members.has(id));
}

async function* readGroupChanges(directory: Directory, previous: Feed): AsyncGenerator<Page, Feed> {
  const { graph } = directory;
  const round = await readRound(directory, 'groups', previous);
  const { page, present, feed } = await reread(directory, 'groups', previous, round);
  yield page;

  const doubted = new Set(feed.doubted);
  const memberLists: MemberList[] = [];
  for (const [group, first] of await readFirstMembers(graph, present)) {
    const named = round.changes.get(group)?.members ?? new Map();
    const isStoredListSound = !previous.doubted.includes(group) && !previous.deleted.includes(group);
    const canPatch = isStoredListSound && named.size > 0 && named.size <= MOST_MEMBERS_CHECKED;
    if (first.nextLink && !canPatch) {
      yield* memberPages(graph, group, first);
      if (named.size > 0) doubted.add(group);
      continue;
    }
    const list = first.nextLink ? await checkMembers(graph, group, named) : memberList(group, first);
    if (disagrees(list, named)) doubted.add(group);
    memberLists.push(list);
  }
  yield { memberLists };
  return { ...feed, doubted: [...doubted] };
}

export async function* readChanges(directory: Directory, watermark: Json): AsyncIterable<Page> {
  const previous = parseCursor(watermarkSchema, watermark);
  // Groups come first: a user's own list of groups overrides theirs, so it must be the newer of the two.
  const groups = yield* readGroupChanges(directory, previous.groups);

  const round = await readRound(directory, 'users', previous.users);
  const wereDeleted = directory.selections.users.manager ? previous.users.deleted : [];
  const restored = wereDeleted.filter((id) => round.changes.get(id)?.isRemoved === false);
  const reports = await readLinks(
    directory.graph,
    restored.map((id) => `${objectPath('users', id)}/directReports`),
    'user',
  );
  const { page, feed: users } = await reread(
    directory,
    'users',
    previous.users,
    round,
    reports.flatMap((ids) => ids ?? []),
  );
  yield { ...page, watermark: { users, groups } };
}
