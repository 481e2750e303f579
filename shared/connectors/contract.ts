import type * as z from 'zod';
import type { Json, JsonObject } from '../json.ts';
import type { Rules } from '../mapping/contract.ts';
import type { OAuthProfile, OAuthSession } from '../oauth/contract.ts';
import type { Guard, HttpClient } from '../outbound/contract.ts';

/** One record, whole, as the source has it now. */
export interface SourceRecord {
  collection: string;
  /** The source's stable id. It becomes the record's key. */
  id: string;
  /** What mapping rules read. Leave out what must never be published, such as tokens. */
  data: JsonObject;
  /** False for an account that cannot sign in. Report such accounts rather than leaving them out. */
  active?: boolean;
  /** Other names that member lists and `manager` values use for it, spelt as `Connector.alias` spells them. */
  aliases?: string[];
  /** The ids of all groups that it is directly in. Where given, member lists do not apply to this record. */
  memberOf?: string[];
  /** Makes a record of `groups` a role: it is not published, and its members gain a value instead. */
  grant?: Grant;
}

/** Adds `value` to the list at the source path `field` of each member, or at `field.key`. */
export interface Grant {
  field: string;
  key?: string;
  value: string;
}

export interface RecordRef {
  collection: string;
  id: string;
}

/**
 * A group's direct members, users and groups alike, by id. `members` is the whole list, and
 * may come in several parts within a run; send an empty one for a group that lost its last member.
 * `added` and `removed` are for sources that report only changes. With `byAlias` the members are aliases, so
 * then give no alias that people can choose for themselves.
 */
export type MemberList =
  { group: string; members: string[]; byAlias?: boolean } | { group: string; added: string[]; removed: string[] };

/** A record that could not be used. With its id, the stored version stays as it is. */
export interface SkippedRecord {
  collection: string;
  id?: string;
  reason: string;
}

export interface Page {
  /** Where a record comes twice in a run, the later one counts. */
  records?: SourceRecord[];
  /** Records that the source says are gone. */
  deleted?: RecordRef[];
  memberLists?: MemberList[];
  skipped?: SkippedRecord[];
  warnings?: string[];
  /**
   * Where to go on after this page, perhaps in another process; under 200 KB. Leave it out where the
   * source cannot resume. A cursor that comes twice fails the run.
   */
  cursor?: Json;
  /** What `readChanges` gets next time. The run's last one is kept, and only once the run has committed. */
  watermark?: Json;
}

export type FieldType = 'string' | 'number' | 'integer' | 'boolean' | 'date' | 'datetime' | 'array' | 'object';

export interface Field {
  /** The source path, nested names dotted. */
  name: string;
  type: FieldType;
  /** The source's own name for the type. */
  nativeType?: string;
  description?: string;
  required?: boolean;
  nullable?: boolean;
  example?: Json;
  /** Seen in sample records rather than declared by the source, so another sample may not show it. */
  inferred?: boolean;
  primaryKey?: boolean;
  /** `table.column` of a foreign key. */
  references?: string;
}

/** A database table, a collection, or an OpenAPI schema. */
export interface SourceTable {
  /** Spelt as in the source. */
  name: string;
  /** The collection that its records go to, if the connection reads it. */
  collection?: string;
  description?: string;
  fields: Field[];
}

export interface SourceSchema {
  tables: SourceTable[];
  warnings?: string[];
}

/** An open connection to a source. Every failure is a `SourceError`. */
export interface Source {
  /** The cheapest call that proves the credentials can read data. */
  ping(): Promise<void>;
  /** The live schema, custom fields included. */
  describe(): Promise<SourceSchema>;
  /** Lists everything. Ending without an error says that the listing was complete: what it lacks is removed. */
  readAll(cursor?: Json): AsyncIterable<Page>;
  /** Lists what changed since the watermark. Listing too much is harmless. */
  readChanges?(watermark: Json, cursor?: Json): AsyncIterable<Page>;
  /** One record as it is now, with `memberOf` where there are memberships; undefined only if it does not exist. */
  readRecord(ref: RecordRef): Promise<SourceRecord | undefined>;
  /** Some records, quickly, for previews. Without it, the start of `readAll` serves. */
  sample?(collection: string, limit: number): Promise<SourceRecord[]>;
  /** The connection test's `sample_data`, such as `user_count`, in a few seconds at most. */
  summarize?(): Promise<JsonObject>;
  /** Fetches a `health_check_url` with the source's credentials. */
  checkUrl?(url: string): Promise<void>;
  close?(): Promise<void>;
}

export interface SourceContext<Configuration, Credentials> {
  configuration: Configuration;
  credentials: Credentials;
  http: HttpClient;
  guard: Guard;
  /** Present when `Connector.oauth` gave a profile. */
  oauth?: OAuthSession;
  /** The source paths that the mappings read, by collection, for sources that return only the fields asked for. */
  mappedPaths: Record<string, string[]>;
  /** Unix milliseconds. */
  now(): number;
  sleep(milliseconds: number): Promise<void>;
}

export interface Collection {
  /** `users`, `employees`, or `tables.<name>`. */
  name: string;
  /** The default mapping. */
  rules: Rules;
  /** Publishes each top-level field of the record under its own name too, as for a table row. */
  passThrough?: boolean;
  /** Marks `users` and `groups` as a directory: `groups` and `members` then come from memberships. */
  memberships?: boolean;
  /** The `Grant.field` names that its records can gain. */
  grantFields?: string[];
  /** Where else a source path is looked for: with `profile`, `title` falls back to `profile.title`. */
  fallbackPrefixes?: string[];
}

export interface Template {
  name: string;
  description: string;
  connectionType: string;
  authMethods: string[];
  defaultConfiguration: JsonObject;
  defaultSyncFrequency: string;
  supportsIncrementalSync: boolean;
  sampleFields: Field[];
}

/**
 * All that Pipwell knows of a provider. The two schemas clean up what people paste and drop keys they
 * do not know. They must accept their own output.
 */
export interface Connector<Configuration = unknown, Credentials = unknown> {
  provider: string;
  template: Template;
  configuration: z.ZodType<Configuration>;
  credentials: z.ZodType<Credentials>;
  /** The configuration keys that decide where, or how safely, credentials are sent. */
  destinationKeys: string[];
  /** The source's origin, which a `health_check_url` must share. */
  origin?(configuration: Configuration): string | undefined;
  /** The first one is the default collection. */
  collections(configuration: Configuration): Collection[];
  /** Spells a `manager` value as `SourceRecord.aliases` are spelt. The default is lower case. */
  alias?(reference: string): string;
  /** How to get tokens, if these credentials use OAuth. */
  oauth?(configuration: Configuration, credentials: Credentials): OAuthProfile | undefined;
  /** Connects no sooner than the first call. */
  open(context: SourceContext<Configuration, Credentials>): Source;
}
