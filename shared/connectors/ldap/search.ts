import { Attribute, PagedResultsControl, PresenceFilter, type SearchResponse } from 'ldapts';
import { LIMITS } from '../../limits.ts';
import { SourceError } from '../source-error.ts';
import type { Connection, Query } from './connection.ts';
import { Entry } from './entry.ts';
import { NO_SUCH_OBJECT, resultError } from './errors.ts';

export interface SearchPage {
  entries: Entry[];
  /** URLs of parts of the tree that other servers hold. They are never followed. */
  references: string[];
  isLast: boolean;
}

const ANY_ENTRY = new PresenceFilter({ attribute: 'objectClass' });
const RANGE = /^(.+);range=(\d+)-(\d+|\*)$/i;

function entriesOf({ status, searchEntries }: SearchResponse): Entry[] {
  // Entries also come ahead of a size or time limit, and are then only part of the answer.
  if (status !== 0) throw resultError(status);
  return searchEntries.map(({ name, attributes }) => new Entry(name, attributes));
}

async function searchOne(connection: Connection, dn: string, attributes: string[]): Promise<Entry | undefined> {
  const response = await connection.search({ base: dn, scope: 'base', filter: ANY_ENTRY, attributes });
  return response.status === NO_SUCH_OBJECT ? undefined : entriesOf(response)[0];
}

/** Active Directory sends a long attribute in ranges, each named for where it starts and ends. */
async function readRanges(connection: Connection, entry: Entry, firstName: string): Promise<Attribute> {
  const [, type = ''] = RANGE.exec(firstName) ?? [];
  const parts: string[][] = [];
  let [holder, start]: [Entry | undefined, number] = [entry, 0];
  for (;;) {
    const prefix = `${type};range=${start}-`.toLowerCase();
    const name = holder?.names().find((candidate) => candidate.toLowerCase().startsWith(prefix));
    const end = name?.slice(prefix.length);
    if (!holder || !name || Number(end) < start) {
      throw new SourceError('unavailable', `The values of ${type} changed while they were being read. Try again.`);
    }
    parts.push(holder.texts(name));
    if (end === '*') return new Attribute({ type, values: parts.flat() });
    start = Number(end) + 1;
    holder = await searchOne(connection, entry.dn, [`${type};range=${start}-*`]);
  }
}

async function completeRanges(connection: Connection, entries: Entry[]): Promise<void> {
  for (const entry of entries) {
    for (const name of entry.names()) {
      if (RANGE.test(name)) entry.set(await readRanges(connection, entry, name));
    }
  }
}

export async function readEntry(connection: Connection, dn: string, attributes: string[]): Promise<Entry | undefined> {
  const entry = await searchOne(connection, dn, attributes);
  if (entry) await completeRanges(connection, [entry]);
  return entry;
}

/** A connection has one paging state, so a search must end, or be given up, before the next starts on it. */
export async function* searchPages(connection: Connection, query: Query, size: number): AsyncGenerator<SearchPage> {
  function requestPage(cookie?: Buffer): Promise<SearchResponse> {
    const reply = connection.search(query, [new PagedResultsControl({ value: { size, cookie } })]);
    reply.catch(() => undefined);
    return reply;
  }

  let pending: Promise<SearchResponse> | undefined = requestPage();
  try {
    for (let pages = 0; pending; pages++) {
      if (pages > LIMITS.pagesPerRun) throw new SourceError('malformed', "The directory's listing does not end.");
      const response: SearchResponse = await pending;
      const entries = entriesOf(response);
      const cookie = response.controls?.find((control) => control instanceof PagedResultsControl)?.value?.cookie;
      if (!query.namesOnly) await completeRanges(connection, entries);
      // The server prepares the next page while this one is worked on.
      pending = cookie?.length ? requestPage(cookie) : undefined;
      yield { entries, references: response.searchReferences.flatMap(({ uris }) => uris), isLast: !pending };
    }
  } finally {
    await pending?.catch(() => undefined);
  }
}
