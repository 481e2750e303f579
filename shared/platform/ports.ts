import type { JsonObject } from '../json.ts';
import type { EgressPolicy } from '../outbound/contract.ts';
import type { Partition, QueueName, SecretKind, StackSecret } from './names.ts';

/** Carried by every stored item, object, secret and queue message. */
export const FORMAT_VERSION = 1;

export interface Key {
  partition: Partition;
  sort: string;
}

export interface Item<T> {
  key: Key;
  value: T;
  /** Changes with every write. */
  version: string;
}

export interface PutOptions {
  /** Write only over this version, or with `null` only where there is no item. Else `ConflictError`. */
  ifVersion?: string | null;
  /** Unix milliseconds. Reads leave the item out from then on, however late DynamoDB removes it. */
  expiresAt?: number;
}

export interface QueryOptions {
  /** Exclusive bounds on the sort key. */
  after?: string;
  before?: string;
  descending?: boolean;
  /** Without a limit, every page is read. */
  limit?: number;
}

/** A table of JSON values. Every read is strongly consistent. */
export interface Table {
  get<T>(key: Key): Promise<Item<T> | undefined>;
  /** Returns the new version. */
  put<T>(key: Key, value: T, options?: PutOptions): Promise<string>;
  delete(key: Key): Promise<void>;
  query<T>(partition: Partition, options?: QueryOptions): Promise<Item<T>[]>;
}

export interface BlobHeaders {
  contentType?: string;
  contentEncoding?: string;
}

export interface BlobSummary {
  key: string;
  modifiedAt: number;
}

/** Objects in S3. A key starts with a `BlobArea` and a slash. */
export interface Blobs {
  get(key: string): Promise<Buffer | undefined>;
  /** Returns the object's ETag, in its quotes. */
  put(key: string, body: Buffer, headers?: BlobHeaders): Promise<string>;
  delete(key: string): Promise<void>;
  list(prefix: string): Promise<BlobSummary[]>;
  /** A short-lived URL. It dies with the credentials that signed it, so never store one. */
  signedUrl(key: string): Promise<string>;
}

/** Secrets Manager is only eventually consistent, so a reference pins the version to read. */
export interface SecretRef {
  name: string;
  version: string;
}

export interface Secrets {
  create(kind: SecretKind, value: JsonObject): Promise<SecretRef>;
  read<T extends JsonObject>(ref: SecretRef): Promise<T>;
  replace(ref: SecretRef, value: JsonObject): Promise<SecretRef>;
  delete(ref: SecretRef): Promise<void>;
  /** The current text of a secret that the deploy made. */
  readStackSecret(name: StackSecret): Promise<string>;
}

export interface Queues {
  /** `delaySeconds` is cut to SQS's 900. */
  send(queue: QueueName, message: JsonObject, options?: { delaySeconds?: number }): Promise<void>;
}

type EventType = 'Data Changed' | 'Sync Failed' | 'Run Held' | 'Schema Drifted';

export interface Events {
  /** Best effort: a failure is logged, not thrown. `detail` never holds an attribute value. */
  emit(type: EventType, detail: JsonObject): Promise<void>;
}

interface Clock {
  /** Unix milliseconds. */
  now(): number;
  sleep(milliseconds: number): Promise<void>;
}

export type MetricName = 'HeldRuns' | 'StaleConnections' | 'FailingBridges' | 'FailedRuns';

export interface Log {
  info(message: string, fields?: Record<string, unknown>): void;
  warn(message: string, fields?: Record<string, unknown>): void;
  error(message: string, fields?: Record<string, unknown>): void;
  metric(name: MetricName, count: number): void;
}

export interface OidcSettings {
  issuer: string;
  audience: string;
  tenantClaim: string;
}

export interface Settings {
  /** The API's origin as callers see it, with no trailing slash. */
  publicUrl: string;
  egress: EgressPolicy;
  retentionDays: number;
  oidc?: OidcSettings;
}

/** Everything outside the process. Domain functions take it as their first argument. */
export interface Services {
  table: Table;
  auditTable: Table;
  blobs: Blobs;
  secrets: Secrets;
  queues: Queues;
  events: Events;
  clock: Clock;
  log: Log;
  settings: Settings;
}

/** A conditional write lost to another writer. */
export class ConflictError extends Error {
  override name = 'ConflictError';
}
