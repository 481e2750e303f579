/** The stated limits. Each has its line in docs/limits.md. */
export const LIMITS = {
  /** Room for a pasted OpenAPI spec, below Lambda's 6 MB request. */
  requestBodyBytes: 4 * 1024 * 1024,
  webhookBodyBytes: 1024 * 1024,
  eventsPerWebhook: 1000,
  jsonDepth: 64,
  recordBytes: 256 * 1024,
  recordIdLength: 512,
  mappingBytes: 128 * 1024,
  configurationBytes: 64 * 1024,
  credentialsBytes: 32 * 1024,
  /** What one mapping expression may spend on one record. */
  expressionSteps: 1_000_000,
  sourceReplyBytes: 64 * 1024 * 1024,
  pagesPerRun: 200_000,
  /** Per connection. A search holds its catalogues in memory. */
  catalogueFields: 200_000,
  watchedTables: 1000,
  /** A Lambda reply holds 6 MB, and base64 adds a third. */
  inlineReplyBytes: 4 * 1024 * 1024,
} as const;
