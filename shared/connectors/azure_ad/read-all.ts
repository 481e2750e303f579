import * as z from 'zod';
import type { Json } from '../../json.ts';
import type { Page } from '../contract.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import { startWatermark, watermarkSchema } from './delta.ts';
import { type Directory, LARGEST_PAGE, memberList, memberPages, readFirstMembers, toRecords } from './directory.ts';
import { type GraphPage, parsePage } from './graph.ts';
import { readQuery } from './selection.ts';
import type { Resource } from './template.ts';

/** A page of groups is saved only with all its members, so it is kept small. */
const PAGE_SIZES = { users: LARGEST_PAGE, groups: 100 };
const NO_DELTA = 'Microsoft Graph refused a delta query for the mapped properties, so every sync is a full one.';

const cursorSchema = z.object({
  resource: z.enum(['users', 'groups']),
  link: z.string().optional(),
  watermark: watermarkSchema.nullable(),
});

async function firstPage({ graph, selections }: Directory, resource: Resource, savedLink?: string): Promise<GraphPage> {
  if (!savedLink) {
    return parsePage(
      (await graph.get(`/${resource}?${readQuery(selections[resource])}&$top=${PAGE_SIZES[resource]}`)).body,
    );
  }
  const { status, body } = await graph.get(savedLink, [400, 410]);
  if (status !== 200)
    throw new SourceError('resync', 'Microsoft Graph no longer knows the page that the sync stopped at.');
  return parsePage(body);
}

/** Yields the member lists of large groups, and returns the rest of the page. */
async function* readGroups({ graph }: Directory, { objects, unusable }: GraphPage): AsyncGenerator<Page, Page> {
  const firstMembers = await readFirstMembers(
    graph,
    objects.map(({ id }) => id),
  );
  const memberLists = [];
  for (const [group, first] of firstMembers) {
    if (first.nextLink) yield* memberPages(graph, group, first);
    else memberLists.push(memberList(group, first));
  }
  return {
    ...toRecords(
      'groups',
      objects.filter(({ id }) => firstMembers.has(id)),
      unusable,
    ),
    memberLists,
  };
}

export async function* readAll(directory: Directory, cursor?: Json): AsyncIterable<Page> {
  const { graph, selections } = directory;
  const saved = cursor === undefined ? undefined : parseCursor(cursorSchema, cursor);
  // Taken before the listing, so that the next round covers whatever changes during it.
  const watermark = saved ? saved.watermark : await startWatermark(directory);

  if (saved?.resource !== 'groups') {
    const first = await firstPage(directory, 'users', saved?.link);
    for await (const { objects, unusable, nextLink: link } of graph.follow(first)) {
      const next: Json = link ? { resource: 'users', link, watermark } : { resource: 'groups', watermark };
      yield { ...toRecords('users', objects, unusable), cursor: next };
    }
  }

  const savedLink = saved?.resource === 'groups' ? saved.link : undefined;
  const warnings = [...selections.users.warnings, ...selections.groups.warnings, ...(watermark ? [] : [NO_DELTA])];
  for await (const listed of graph.follow(await firstPage(directory, 'groups', savedLink))) {
    const page = yield* readGroups(directory, listed);
    const link = listed.nextLink;
    yield link ? { ...page, cursor: { resource: 'groups', link, watermark } } : { ...page, warnings, watermark };
  }
}
