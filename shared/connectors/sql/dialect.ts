import type { SourceError } from '../source-error.ts';

/** How a column's text becomes JSON. */
export type ValueKind =
  | 'text'
  /** `char(n)`, filled up with spaces. */
  | 'padded'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'date'
  | 'datetime'
  | 'json'
  | 'binary'
  /** MySQL's `SET`: members joined by commas. */
  | 'set';

export interface Column {
  name: string;
  nativeType: string;
  /** For an array, the kind of its elements. */
  kind: ValueKind;
  isArray: boolean;
  nullable: boolean;
  readable: boolean;
  comment?: string;
  /** `table.column` of a foreign key. */
  references?: string;
}

export interface Table {
  schema: string;
  name: string;
  /** The bare name where that finds the table, otherwise `schema.name`. */
  label: string;
  comment?: string;
  columns: Column[];
  primaryKey?: string[];
  /** The column lists that the database keeps unique. */
  uniqueKeys: string[][];
  /** Its rows are also those of its parent. */
  isPartition: boolean;
}

/** Every value arrives as the database's own text, so that no driver rounds it or shifts its zone. */
export type Row = (string | null)[];

export interface Statement {
  sql: string;
  parameters?: string[];
  /** For MariaDB: the result is one row with each column's format, such as `json`. */
  formatsOnly?: boolean;
}

export type Query = (statement: Statement) => Promise<Row[]>;

/** A read-only session in UTC that runs one statement at a time. It throws the driver's own errors. */
export interface Session {
  query: Query;
  close(): Promise<void>;
}

export interface SessionOptions {
  /** The name that the certificate must carry. */
  host: string;
  /** The address to connect to. */
  address: string;
  port: number;
  database: string;
  username: string;
  password: string;
  /** Without `ca`, Node's own authorities are trusted. */
  tls: false | { ca?: string[] };
  connectTimeoutMs: number;
  statementTimeoutMs: number;
  /** When to give up on a server that has gone silent. */
  replyTimeoutMs: number;
  acceptRowSecurity: boolean;
}

/** All that differs between databases. `reference` is a column's quoted and qualified name. */
export interface Dialect {
  product: string;
  defaultPort: number;
  connect(options: SessionOptions): Promise<Session>;
  /** Tables and views: at least those with these names, or all of them. */
  readCatalogue(query: Query, names: string[], scope: 'named' | 'all'): Promise<Table[]>;
  quote(name: string): string;
  /** The expression that gives a column as text. */
  select(column: Column, reference: string): string;
  /** The expression by which a key column both sorts and compares. */
  sortBy(column: Column, reference: string): string;
  /** Binds a value, written as it is published, for comparison with a column. `position` starts at 1. */
  bind(column: Column, value: string, position: number): { sql: string; parameter: string };
  /** Whether `(a, b) > (x, y)` uses an index. */
  comparesRows: boolean;
  /** Whether the driver's error says that a value does not fit its type. */
  isBadValue(error: unknown): boolean;
  /** Explains the errors that are this database's own. */
  explain(error: unknown): SourceError | undefined;
}
