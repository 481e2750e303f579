const MILLION = 1e6;
const GIGABYTE = 2 ** 30;
/** Nothing that a sync or a webhook writes is kept for longer, so every byte written is priced for this long. */
const MONTHS_KEPT = 3;

/** US dollars for each unit in us-east-1: first tier, arm64, no free tier. */
const PRICES = {
  invocations: { line: 'Lambda', each: 0.2 / MILLION },
  gigabyteSeconds: { line: 'Lambda', each: 0.0000133334 },
  apiRequests: { line: 'API Gateway', each: 1 / MILLION },
  readUnits: { line: 'DynamoDB', each: 0.125 / MILLION },
  writeUnits: { line: 'DynamoDB', each: 0.625 / MILLION },
  // Storage and point-in-time recovery.
  itemBytes: { line: 'DynamoDB', each: (MONTHS_KEPT * (0.25 + 0.2)) / GIGABYTE },
  queueRequests: { line: 'SQS', each: 0.4 / MILLION },
  objectWrites: { line: 'S3', each: 0.005 / 1000 },
  objectReads: { line: 'S3', each: 0.0004 / 1000 },
  objectBytes: { line: 'S3', each: (MONTHS_KEPT * 0.023) / GIGABYTE },
  bytesOut: { line: 'Data out', each: 0.09 / GIGABYTE },
  events: { line: 'EventBridge', each: 1 / MILLION },
  secrets: { line: 'Secrets Manager and KMS', each: 0.4 },
  // Each read is also one call to KMS.
  secretReads: { line: 'Secrets Manager and KMS', each: (0.05 + 0.03) / 10_000 },
  keys: { line: 'Secrets Manager and KMS', each: 1 },
  logBytes: { line: 'Logs', each: (0.5 + MONTHS_KEPT * 0.03) / GIGABYTE },
  alarms: { line: 'Alarms and metrics', each: 0.1 },
  metrics: { line: 'Alarms and metrics', each: 0.3 },
};

type Unit = keyof typeof PRICES;
export type Usage = Partial<Record<Unit, number>>;

const UNITS = Object.keys(PRICES) as Unit[];

/** Adds usages, each taken so many times. */
export function sum(...parts: [times: number, usage: Usage][]): Usage {
  const amountOf = (unit: Unit): number => parts.reduce((all, [times, usage]) => all + times * (usage[unit] ?? 0), 0);
  return Object.fromEntries(UNITS.map((unit) => [unit, amountOf(unit)]));
}

/** Dollars by line. */
export function bill(usage: Usage): Map<string, number> {
  const lines = new Map<string, number>();
  for (const unit of UNITS) {
    const { line, each } = PRICES[unit];
    lines.set(line, (lines.get(line) ?? 0) + each * (usage[unit] ?? 0));
  }
  return lines;
}

export function total(usage: Usage): number {
  return bill(usage)
    .values()
    .reduce((all, dollars) => all + dollars);
}
