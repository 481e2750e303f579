// Names that the stacks and the handlers both need.

export const FUNCTION_NAMES = [
  'admin',
  'engine',
  'lookup',
  'webhook',
  'scheduler',
  'sync-worker',
  'event-worker',
  'classification-worker',
] as const;
export type FunctionName = (typeof FUNCTION_NAMES)[number];

/** The start of a partition key. IAM grants reads and writes by kind. */
export type PartitionKind =
  | 'counter'
  | 'key'
  | 'connection'
  | 'path'
  | 'mapping'
  | 'sync'
  | 'progress'
  | 'run'
  | 'revision'
  | 'base'
  | 'event'
  | 'pending'
  | 'bridge'
  | 'outbox'
  | 'artifact'
  | 'engine'
  | 'oauth'
  | 'cache'
  | 'schema'
  | 'join'
  | 'model'
  | 'catalogue'
  | 'job'
  | 'audit';
export type Partition = `${PartitionKind}#${string}`;

/** The first folder of an object key; the second is a connection id or a tenant. IAM grants by area. */
export type BlobArea = 'ledger' | 'artifacts' | 'configuration' | 'catalogue';

/** A secret is named `<prefix>/<kind>/<random>`. IAM grants by kind. */
export type SecretKind = 'source' | 'webhook' | 'bridge' | 'model';

export type StackSecret = 'adminKey' | 'signingKey';
export type QueueName = 'sync' | 'event' | 'classification' | 'eventDeadLetters' | 'classificationDeadLetters';

export const TABLE_ATTRIBUTES = { partition: 'pk', sort: 'sk', expiry: 'expires_at' } as const;
export const EVENT_SOURCE = 'pipwell';
export const METRICS_NAMESPACE = 'Pipwell';

export const ENVIRONMENT = {
  /** Names the deployment: the prefix of its secrets, and the `service` dimension of its metrics. */
  deployment: 'PIPWELL_DEPLOYMENT',
  table: 'PIPWELL_TABLE',
  auditTable: 'PIPWELL_AUDIT_TABLE',
  bucket: 'PIPWELL_BUCKET',
  kmsKey: 'PIPWELL_KMS_KEY',
  eventBus: 'PIPWELL_EVENT_BUS',
  publicUrl: 'PIPWELL_PUBLIC_URL',
  /** Comma-separated host names and CIDR ranges. */
  allowList: 'PIPWELL_ALLOW_LIST',
  /** `1` lets sources be on loopback. The stacks never set it. */
  allowLoopback: 'PIPWELL_ALLOW_LOOPBACK',
  retentionDays: 'PIPWELL_RETENTION_DAYS',
  oidcIssuer: 'PIPWELL_OIDC_ISSUER',
  oidcAudience: 'PIPWELL_OIDC_AUDIENCE',
  oidcTenantClaim: 'PIPWELL_OIDC_TENANT_CLAIM',
} as const;

export const QUEUE_VARIABLES: Record<QueueName, string> = {
  sync: 'PIPWELL_SYNC_QUEUE',
  event: 'PIPWELL_EVENT_QUEUE',
  classification: 'PIPWELL_CLASSIFICATION_QUEUE',
  eventDeadLetters: 'PIPWELL_EVENT_DEAD_LETTERS',
  classificationDeadLetters: 'PIPWELL_CLASSIFICATION_DEAD_LETTERS',
};

export const STACK_SECRET_VARIABLES: Record<StackSecret, string> = {
  adminKey: 'PIPWELL_ADMIN_KEY_SECRET',
  signingKey: 'PIPWELL_SIGNING_KEY_SECRET',
};
