import { AndFilter, type Filter } from 'ldapts';
import { SourceError } from '../source-error.ts';
import { Connection, type LdapContext } from './connection.ts';
import type { Entry } from './entry.ts';
import { parseFilter } from './filter.ts';
import { readEntry, type SearchPage, searchPages } from './search.ts';

export const COLLECTIONS = ['users', 'groups'] as const;
export type DirectoryCollection = (typeof COLLECTIONS)[number];

export interface SearchOptions {
  attributes: string[];
  /** Narrows the collection's own filter. */
  where?: Filter;
  pageSize?: number;
  namesOnly?: boolean;
}

const DEFAULT_PAGE_SIZE = 500;
const ACTIVE_DIRECTORY_CAPABILITY = '1.2.840.113556.1.4.800';
const ACTIVE_DIRECTORY_USERS = '(&(objectCategory=person)(objectClass=user))';

function anyClass(...names: string[]): string {
  return `(|${names.map((name) => `(objectClass=${name})`).join('')})`;
}

const PLAIN_USERS = anyClass('person', 'inetOrgPerson', 'posixAccount', 'user');
const GROUPS = anyClass('groupOfNames', 'groupOfUniqueNames', 'groupOfMembers', 'posixGroup', 'group');

/** The users and groups below the base, seen through one connection. */
export class Directory {
  readonly context: LdapContext;
  readonly connection: Connection;
  readonly isActiveDirectory: boolean;

  private constructor(context: LdapContext, connection: Connection, isActiveDirectory: boolean) {
    this.context = context;
    this.connection = connection;
    this.isActiveDirectory = isActiveDirectory;
  }

  static async open(context: LdapContext): Promise<Directory> {
    const connection = new Connection(context);
    await connection.open();
    const root = await readEntry(connection, '', ['supportedCapabilities']).catch(async (error: unknown) => {
      // A server may hide its root entry.
      if (error instanceof SourceError && !error.isPassing) return undefined;
      await connection.close();
      throw error;
    });
    const isActiveDirectory = root?.texts('supportedCapabilities').includes(ACTIVE_DIRECTORY_CAPABILITY) ?? false;
    return new Directory(context, connection, isActiveDirectory);
  }

  async *search(collection: DirectoryCollection, options: SearchOptions): AsyncGenerator<SearchPage> {
    const { base_dn, user_filter, group_filter, page_size = DEFAULT_PAGE_SIZE } = this.context.configuration;
    const { where, pageSize = page_size, namesOnly } = options;
    const defaultUsers = this.isActiveDirectory ? ACTIVE_DIRECTORY_USERS : PLAIN_USERS;
    const own = parseFilter(collection === 'users' ? (user_filter ?? defaultUsers) : (group_filter ?? GROUPS));
    const filter = where ? new AndFilter({ filters: [own, where] }) : own;
    const attributes = ['objectClass', ...options.attributes];
    // This cannot be in the filter: where a server does not know the class, negating it matches nothing.
    const omitsComputers = collection === 'users' && user_filter === undefined;

    const query = { base: base_dn, scope: 'sub', filter, attributes, namesOnly } as const;
    for await (const page of searchPages(this.connection, query, Math.min(pageSize, page_size))) {
      yield omitsComputers ? { ...page, entries: page.entries.filter((entry) => !entry.hasClass('computer')) } : page;
    }
  }

  /** At most `limit` entries. */
  async find(collection: DirectoryCollection, options: SearchOptions, limit = Infinity): Promise<Entry[]> {
    const found: Entry[] = [];
    for await (const { entries } of this.search(collection, { ...options, pageSize: limit })) {
      for (const entry of entries) found.push(entry);
      if (found.length >= limit) break;
    }
    return found.slice(0, limit);
  }
}

/** Lends each call a connection of its own, because two paged searches on one would break each other. */
export class DirectoryPool {
  readonly #context: LdapContext;
  readonly #opened = new Set<Directory>();
  #idle: Directory[] = [];

  constructor(context: LdapContext) {
    this.#context = context;
  }

  async use<Result>(work: (directory: Directory) => Promise<Result>): Promise<Result> {
    const directory = await this.#borrow();
    try {
      return await work(directory);
    } finally {
      this.#idle.push(directory);
    }
  }

  async *stream<Item>(read: (directory: Directory) => AsyncIterable<Item>): AsyncGenerator<Item> {
    const directory = await this.#borrow();
    try {
      yield* read(directory);
    } finally {
      this.#idle.push(directory);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#opened].map(({ connection }) => connection.close()));
    this.#opened.clear();
  }

  async #borrow(): Promise<Directory> {
    this.#idle = this.#idle.filter(({ connection }) => connection.isOpen);
    const directory = this.#idle.pop() ?? (await Directory.open(this.#context));
    this.#opened.add(directory);
    return directory;
  }
}
