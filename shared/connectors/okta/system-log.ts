import { timestamp } from '../../time.ts';
import type { Page } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import { assertUnfollowed, hasStatus, type ListPage, type OktaApi, queryString } from './api.ts';
import { changedRecords, eventSchema, FACTOR_EVENTS } from './events.ts';
import { readRecord } from './lookups.ts';

const DELETED_COLLECTION = new Map([
  ['user.lifecycle.delete.initiated', 'users'],
  ['group.lifecycle.delete', 'groups'],
  ['system.import.group.delete', 'groups'],
]);

export function logPathSince(since: number, withMfa: boolean): string {
  const eventTypes = [...DELETED_COLLECTION.keys(), ...(withMfa ? FACTOR_EVENTS : [])];
  const filter = eventTypes.map((eventType) => `eventType eq "${eventType}"`).join(' or ');
  return `/api/v1/logs?${queryString({ since: timestamp(since), sortOrder: 'ASCENDING', limit: '1000', filter })}`;
}

async function readLogPage(api: OktaApi, path: string): Promise<ListPage | undefined> {
  try {
    return await api.page(path);
  } catch (error) {
    if (hasStatus(error, 403, 404)) return undefined;
    if (!hasStatus(error, 400)) throw error;
    throw new SourceError('resync', 'Okta no longer accepts the saved place in its System Log.', { cause: error });
  }
}

async function toPage(api: OktaApi, items: unknown[], withMfa: boolean): Promise<Page> {
  const events = items.flatMap((item) => eventSchema.safeParse(item).data ?? []);
  const deleted = events.flatMap((event) =>
    changedRecords(event).filter(({ collection }) => collection === DELETED_COLLECTION.get(event.eventType)),
  );
  // A change of factors does not move the user's `lastUpdated`.
  const factorEvents = withMfa ? events.filter(({ eventType }) => FACTOR_EVENTS.includes(eventType)) : [];
  const records = [];
  for (const id of new Set(factorEvents.flatMap(changedRecords).map((ref) => ref.id))) {
    const user = await readRecord(api, { collection: 'users', id }, withMfa);
    if (user) records.push(user);
  }
  return { records, deleted };
}

/** Polls the log to its present end, and yields each page with the path to poll from next. No page: it is closed. */
export async function* readLog(
  api: OktaApi,
  start: string,
  withMfa: boolean,
): AsyncGenerator<[Page | undefined, string]> {
  const followed = new Set<string>();
  let path = start;
  for (;;) {
    assertUnfollowed(followed, path);
    const reply = await readLogPage(api, path);
    yield [reply && (await toPage(api, reply.items, withMfa)), reply?.next ?? path];
    // A poll always has a next link: its end is an empty page.
    if (!reply?.next || reply.items.length === 0) return;
    path = reply.next;
  }
}
