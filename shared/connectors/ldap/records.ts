import { type Filter, OrFilter } from 'ldapts';
import type { Page, RecordRef, SkippedRecord, SourceRecord } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import { ACCOUNT_ATTRIBUTES, canSignIn } from './accounts.ts';
import { attributesIn, dataOf } from './attributes.ts';
import type { Directory, DirectoryCollection } from './directory.ts';
import type { Entry } from './entry.ts';
import { aliasesOf, equals, groupsHolding, MEMBERSHIP_ATTRIBUTES, membersOf } from './memberships.ts';
import { readEntry } from './search.ts';
import { guidBytes, guidText } from './syntaxes.ts';

type EntryPage = Required<Pick<Page, 'records' | 'skipped' | 'memberLists'>>;

export const ID_ATTRIBUTES = ['objectGUID', 'entryUUID', 'nsUniqueId'];

/** The id that outlives a rename. */
export function idOf(entry: Entry): string | undefined {
  const guid = entry.bytes('objectGUID');
  return (guid && guidText(guid)) ?? entry.text('entryUUID') ?? entry.text('nsUniqueId');
}

function hasId(id: string): Filter {
  const guid = guidBytes(id);
  const filters = [equals('entryUUID', id), equals('nsUniqueId', id)];
  return new OrFilter({ filters: guid ? [equals('objectGUID', guid), ...filters] : filters });
}

/** Turns one collection's entries into records. */
export class RecordReader {
  /** All that a search must ask for. */
  readonly attributes: string[];
  readonly #directory: Directory;
  readonly #collection: DirectoryCollection;
  readonly #mapped: string[];

  constructor(directory: Directory, collection: DirectoryCollection) {
    this.#directory = directory;
    this.#collection = collection;
    this.#mapped = attributesIn(directory.context.mappedPaths[collection] ?? []);
    const account = collection === 'users' ? ACCOUNT_ATTRIBUTES : [];
    this.attributes = [...ID_ATTRIBUTES, ...MEMBERSHIP_ATTRIBUTES[collection], ...account, ...this.#mapped];
  }

  toPage(entries: Entry[]): EntryPage {
    const page: EntryPage = { records: [], skipped: [], memberLists: [] };
    for (const entry of entries) {
      const record = this.#toRecord(entry);
      if ('reason' in record) {
        page.skipped.push(record);
        continue;
      }
      page.records.push(record);
      if (this.#collection === 'groups')
        page.memberLists.push({ group: record.id, members: membersOf(entry), byAlias: true });
    }
    return page;
  }

  async readById(id: string): Promise<EntryPage> {
    const found = await this.#directory.find(this.#collection, { attributes: this.attributes, where: hasId(id) });
    return this.#toPageWithGroups(found.find((entry) => idOf(entry) === id));
  }

  /** Needs no index, unlike a search by id. */
  async readAgain(listed: Entry): Promise<EntryPage> {
    const entry = await readEntry(this.#directory.connection, listed.dn, ['objectClass', ...this.attributes]);
    return this.#toPageWithGroups(entry && idOf(entry) === idOf(listed) ? entry : undefined);
  }

  async #toPageWithGroups(entry: Entry | undefined): Promise<EntryPage> {
    const page = this.toPage(entry ? [entry] : []);
    const [record] = page.records;
    if (entry && record) {
      const where = groupsHolding(this.#collection, entry);
      const groups = await this.#directory.find('groups', { attributes: ID_ATTRIBUTES, where });
      record.memberOf = groups.map(idOf).filter((group) => group !== undefined);
    }
    return page;
  }

  #toRecord(entry: Entry): SourceRecord | SkippedRecord {
    const collection = this.#collection;
    const id = idOf(entry);
    if (id === undefined) {
      return {
        collection,
        reason: `${entry.dn} has no readable id. Let the bind account read its entryUUID or objectGUID.`,
      };
    }
    const record = {
      collection,
      id,
      data: { ...dataOf(entry, this.#mapped), id },
      aliases: aliasesOf(collection, entry),
    };
    if (collection === 'groups') return record;
    if (this.#directory.isActiveDirectory && entry.text('userAccountControl') === undefined) {
      return {
        collection,
        id,
        reason: `${entry.dn} may be disabled. Let the bind account read its userAccountControl.`,
      };
    }
    return { ...record, active: canSignIn(entry, this.#directory.context.now()) };
  }
}

export async function readRecord(
  directory: Directory,
  { collection, id }: RecordRef,
): Promise<SourceRecord | undefined> {
  if ((collection !== 'users' && collection !== 'groups') || id === '') return undefined;
  const { records, skipped } = await new RecordReader(directory, collection).readById(id);
  if (skipped[0]) throw new SourceError('permission', skipped[0].reason);
  return records[0];
}
