import * as z from 'zod';
import type { Json } from '../../json.ts';
import type { Page } from '../contract.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import { checkpointPages, type Management, type Named, OFFSET_CEILING, offsetList, parseNamed } from './management.ts';
import { type Part, readOrganization, readRole } from './memberships.ts';
import { exportSchema, readExport, startExport } from './user-export.ts';
import { profileFields, toUserPage } from './user-record.ts';
import { isUnpaged, nextPosition, searchPositionSchema, searchUsers } from './user-search.ts';

const EXPORT_PAGE = 1000;

/** How far a list of roles or organizations has been read. By id, since the list may shift during a pause. */
const progressSchema = z.object({
  done: z.array(z.string()),
  current: z.object({ id: z.string(), from: z.string() }).optional(),
});
const cursorSchema = z.discriminatedUnion('stage', [
  searchPositionSchema.extend({ stage: z.literal('search') }),
  exportSchema.extend({ stage: z.literal('export'), usersRead: z.int() }),
  progressSchema.extend({ stage: z.literal('roles') }),
  progressSchema.extend({ stage: z.literal('organizations'), from: z.string().optional() }),
]);

type Progress = z.output<typeof progressSchema>;
type Cursor = z.output<typeof cursorSchema>;
type At<Stage extends Cursor['stage']> = Extract<Cursor, { stage: Stage }>;

const ROLES_START: At<'roles'> = { stage: 'roles', done: [] };

async function* exportedUsers(api: Management, fields: string[], start: At<'export'>): AsyncIterable<Page> {
  let batch: unknown[] = [];
  let usersRead = 0;
  for await (const user of readExport(api, start)) {
    usersRead += 1;
    if (usersRead <= start.usersRead) continue;
    if (batch.push(user) < EXPORT_PAGE) continue;
    yield { ...toUserPage(batch, fields), cursor: { ...start, usersRead } };
    batch = [];
  }
  if (usersRead === 0 || usersRead < start.usersRead) {
    throw new SourceError('malformed', "Auth0's user export lacks users that the tenant has. Run the sync again.");
  }
  yield { ...toUserPage(batch, fields), cursor: ROLES_START };
}

/** A small tenant is searched. A large one is exported, and searched only if it refuses that. */
async function* users(api: Management, saved?: At<'search' | 'export'>): AsyncIterable<Page> {
  const fields = profileFields(api.mappedPaths.users);
  if (saved?.stage === 'export') return yield* exportedUsers(api, fields, saved);

  let position: At<'search'> = saved ?? { stage: 'search', page: 0 };
  let list = await searchUsers(api, position);
  const userExport = !saved && (list.total ?? 0) >= OFFSET_CEILING ? await startExport(api, fields) : undefined;
  if (userExport) {
    const cursor: At<'export'> = { stage: 'export', ...userExport, usersRead: 0 };
    yield { cursor };
    return yield* exportedUsers(api, fields, cursor);
  }

  for (;;) {
    const page = toUserPage(list.items, fields);
    const next = nextPosition(position, list);
    if (!next) return yield { ...page, cursor: ROLES_START };
    position = { stage: 'search', ...next };
    yield { ...page, cursor: position };
    const previous = list;
    list = await searchUsers(api, position);
    if (position.page > 0 && isUnpaged(previous, list)) return yield { cursor: ROLES_START };
  }
}

/** Reads the members of each in turn, with a cursor after every page of them. */
async function* withMembers(
  owners: Named[],
  { current, ...start }: Progress,
  read: (owner: Named, from?: string) => AsyncIterable<Part>,
): AsyncIterable<Page> {
  let { done } = start;
  for (const owner of owners.filter(({ id }) => !start.done.includes(id))) {
    for await (const { next, ...page } of read(owner, owner.id === current?.id ? current.from : undefined)) {
      if (!next) done = [...done, owner.id];
      yield { ...page, cursor: { ...start, done, ...(next && { current: { id: owner.id, from: next } }) } };
    }
  }
}

async function* roles(api: Management, start: At<'roles'>): AsyncIterable<Page> {
  const all = await offsetList(api, '/roles', 'roles');
  if (!all) throw new SourceError('configuration', 'Auth0 has no list of roles at this address. Check domain.');
  yield* withMembers(all, start, (role, from) => readRole(api, role, from));
}

async function* organizations(api: Management, start: At<'organizations'>): AsyncIterable<Page> {
  let position = start;
  let isFound = false;
  for await (const { items, next } of checkpointPages(api, '/organizations', 'organizations', { from: start.from })) {
    isFound = true;
    yield* withMembers(parseNamed(items, 'organizations'), position, (owner, from) =>
      readOrganization(api, owner, from),
    );
    position = { stage: 'organizations', from: next, done: [] };
  }
  if (!isFound) yield { warnings: ['This Auth0 tenant has no organizations API, so there are no groups.'] };
}

export async function* readAll(api: Management, cursor?: Json): AsyncIterable<Page> {
  const saved = cursor === undefined ? undefined : parseCursor(cursorSchema, cursor);
  if (saved?.stage !== 'roles' && saved?.stage !== 'organizations') yield* users(api, saved);
  if (saved?.stage !== 'organizations') yield* roles(api, saved?.stage === 'roles' ? saved : ROLES_START);
  if (api.configuration.organizations === false) return;
  yield* organizations(api, saved?.stage === 'organizations' ? saved : { stage: 'organizations', done: [] });
}
