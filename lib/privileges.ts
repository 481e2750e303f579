import type {
  BlobArea,
  FunctionName,
  PartitionKind,
  QueueName,
  SecretKind,
  StackSecret,
} from '../shared/platform/names.ts';

/** What one function may do. Its role allows this, writing its own log, taking from its own queue, and no more. */
export interface Privileges {
  /** Kinds of item that it gets and queries. */
  reads: PartitionKind[];
  /** Kinds of item that it also puts and deletes. */
  writes: PartitionKind[];
  /** Kinds of item that it reads and deletes, but does not put. */
  deletes?: PartitionKind[];
  audit?: ('append' | 'read')[];
  readsBlobs?: BlobArea[];
  /** Areas where it also puts and deletes. */
  writesBlobs?: BlobArea[];
  deletesBlobs?: BlobArea[];
  readsSecrets?: SecretKind[];
  /** Kinds of secret that it also creates, replaces and deletes. */
  writesSecrets?: SecretKind[];
  deletesSecrets?: SecretKind[];
  stackSecrets?: StackSecret[];
  sendsTo?: QueueName[];
  emitsEvents?: boolean;
  callsModels?: boolean;
  /** It talks to a source, the bridge or a model, and so belongs in the VPC if there is one. */
  reachesOut?: boolean;
}

export const PRIVILEGES: Record<FunctionName, Privileges> = {
  admin: {
    reads: ['revision', 'base', 'schema'],
    writes: [
      'key',
      'counter',
      'connection',
      'path',
      'mapping',
      'sync',
      'progress',
      'run',
      'event',
      'pending',
      'bridge',
      'outbox',
      'artifact',
      'engine',
      'oauth',
      'cache',
      'join',
      'model',
      'catalogue',
      'job',
    ],
    audit: ['append', 'read'],
    readsBlobs: ['ledger'],
    writesBlobs: ['artifacts', 'configuration', 'catalogue'],
    writesSecrets: ['source', 'webhook', 'bridge', 'model'],
    stackSecrets: ['adminKey', 'signingKey'],
    sendsTo: ['sync', 'event', 'classification', 'classificationDeadLetters'],
    callsModels: true,
    reachesOut: true,
  },
  engine: {
    reads: ['key', 'connection', 'path', 'sync', 'revision', 'base'],
    writes: ['artifact', 'engine'],
    audit: ['append'],
    readsBlobs: ['ledger'],
    writesBlobs: ['artifacts'],
    stackSecrets: ['signingKey'],
    sendsTo: ['event'],
    // For the keys of an OIDC issuer, which may be private.
    reachesOut: true,
  },
  lookup: {
    reads: ['key', 'mapping', 'revision', 'base', 'catalogue'],
    writes: ['connection', 'cache', 'oauth'],
    audit: ['append'],
    readsBlobs: ['ledger', 'configuration', 'catalogue'],
    readsSecrets: ['source'],
    reachesOut: true,
  },
  webhook: {
    reads: ['connection'],
    writes: ['event'],
    audit: ['append'],
    readsSecrets: ['webhook'],
    sendsTo: ['event'],
  },
  scheduler: {
    reads: ['connection', 'progress', 'outbox'],
    writes: ['key', 'sync', 'job'],
    audit: ['append'],
    stackSecrets: ['adminKey'],
    sendsTo: ['sync', 'event', 'classification'],
  },
  'sync-worker': {
    reads: ['bridge'],
    writes: ['connection', 'sync', 'progress', 'run', 'revision', 'base', 'outbox', 'oauth', 'schema', 'join'],
    deletes: ['mapping', 'event', 'pending', 'artifact', 'engine', 'cache', 'catalogue', 'job'],
    audit: ['append'],
    readsBlobs: ['configuration'],
    writesBlobs: ['ledger'],
    deletesBlobs: ['artifacts', 'configuration', 'catalogue'],
    readsSecrets: ['source', 'bridge'],
    deletesSecrets: ['source', 'webhook'],
    stackSecrets: ['signingKey'],
    sendsTo: ['sync', 'event'],
    emitsEvents: true,
    reachesOut: true,
  },
  'event-worker': {
    reads: ['mapping', 'base', 'bridge', 'engine'],
    writes: ['connection', 'sync', 'revision', 'event', 'pending', 'outbox', 'oauth', 'join'],
    audit: ['append'],
    readsBlobs: ['configuration'],
    writesBlobs: ['ledger'],
    readsSecrets: ['source', 'bridge'],
    stackSecrets: ['signingKey'],
    sendsTo: ['sync', 'event', 'eventDeadLetters'],
    emitsEvents: true,
    reachesOut: true,
  },
  'classification-worker': {
    reads: ['mapping', 'model'],
    writes: ['connection', 'oauth', 'catalogue', 'job'],
    audit: ['append'],
    readsBlobs: ['configuration'],
    writesBlobs: ['catalogue'],
    readsSecrets: ['source', 'model'],
    sendsTo: ['classification', 'classificationDeadLetters'],
    callsModels: true,
    reachesOut: true,
  },
};
