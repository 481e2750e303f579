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
  /** Nobody may change or delete an audit entry through any other action. */
  audit?: ('append' | 'read')[];
  readsBlobs?: BlobArea[];
  /** Areas where it also puts and deletes. */
  writesBlobs?: BlobArea[];
  readsSecrets?: SecretKind[];
  /** Kinds of secret that it also creates, replaces and deletes. */
  writesSecrets?: SecretKind[];
  stackSecrets?: StackSecret[];
  sendsTo?: QueueName[];
  readsDepthOf?: QueueName[];
  emitsEvents?: boolean;
  callsModels?: boolean;
  /** It talks to a source, the bridge or a model, and so belongs in the VPC if there is one. */
  reachesOut?: boolean;
}

const WORKING_KINDS: PartitionKind[] = [
  'counter',
  'connection',
  'path',
  'mapping',
  'sync',
  'progress',
  'run',
  'revision',
  'base',
  'event',
  'pending',
  'bridge',
  'outbox',
  'artifact',
  'engine',
  'oauth',
  'cache',
  'schema',
  'join',
  'model',
  'catalogue',
  'job',
];

export const PRIVILEGES: Record<FunctionName, Privileges> = {
  admin: {
    reads: [],
    writes: ['key', ...WORKING_KINDS],
    audit: ['append', 'read'],
    writesBlobs: ['ledger', 'artifacts', 'configuration', 'catalogue'],
    writesSecrets: ['source', 'webhook', 'bridge', 'model'],
    stackSecrets: ['adminKey', 'signingKey'],
    sendsTo: ['sync', 'event', 'classification'],
    readsDepthOf: ['sync', 'event', 'classification', 'eventDeadLetters', 'classificationDeadLetters'],
    emitsEvents: true,
    callsModels: true,
    reachesOut: true,
  },
  engine: {
    reads: [
      'key',
      'connection',
      'path',
      'mapping',
      'sync',
      'progress',
      'revision',
      'base',
      'bridge',
      'outbox',
      'schema',
    ],
    writes: ['artifact', 'engine'],
    audit: ['append'],
    readsBlobs: ['ledger'],
    writesBlobs: ['artifacts'],
    stackSecrets: ['signingKey'],
    reachesOut: true,
  },
  lookup: {
    reads: ['key', 'mapping', 'sync', 'revision', 'base', 'schema', 'join'],
    writes: ['connection', 'cache', 'oauth'],
    audit: ['append'],
    readsBlobs: ['ledger', 'configuration'],
    readsSecrets: ['source'],
    reachesOut: true,
  },
  webhook: {
    reads: ['connection'],
    writes: ['event', 'pending'],
    audit: ['append'],
    readsSecrets: ['webhook'],
    sendsTo: ['event'],
  },
  scheduler: {
    reads: [],
    writes: ['key', ...WORKING_KINDS],
    audit: ['append'],
    stackSecrets: ['adminKey'],
    sendsTo: ['sync', 'event', 'classification'],
  },
  'sync-worker': {
    reads: [],
    writes: WORKING_KINDS,
    audit: ['append'],
    writesBlobs: ['ledger', 'artifacts', 'configuration', 'catalogue'],
    readsSecrets: ['source', 'bridge'],
    stackSecrets: ['signingKey'],
    sendsTo: ['sync', 'event', 'classification'],
    emitsEvents: true,
    reachesOut: true,
  },
  'event-worker': {
    reads: [],
    writes: WORKING_KINDS,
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
    reads: ['mapping'],
    writes: ['connection', 'oauth', 'schema', 'model', 'catalogue', 'job'],
    audit: ['append'],
    readsBlobs: ['configuration'],
    writesBlobs: ['catalogue'],
    readsSecrets: ['source', 'model'],
    sendsTo: ['classification', 'classificationDeadLetters'],
    emitsEvents: true,
    callsModels: true,
    reachesOut: true,
  },
};
