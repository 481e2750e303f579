import * as z from 'zod';
import { SourceError } from '../connectors/source-error.ts';
import type { JsonObject } from '../json.ts';
import { suggestMappings } from '../mapping/suggest.ts';
import type { Services } from '../platform/ports.ts';
import { askSource, type OpenedSource, withUnsavedSource } from '../sources/open-source.ts';
import { withinRequestTime } from '../sources/time-limit.ts';
import { SECOND, timestamp } from '../time.ts';
import type { Connection } from './connection.ts';
import { fieldSchema, MAX_FIELDS, viewFields } from './fields.ts';
import { checkConfiguration, checkCorrelation, checkCredentials } from './input.ts';

const SLOW_SECONDS = 5;

const detailsSchema = z.object({
  provider: z.string(),
  schema_discovered: z.boolean(),
  fields: z.array(fieldSchema),
  sample_data: z.record(z.string(), z.unknown()),
  suggested_mappings: z.record(z.string(), z.unknown()).describe('For the default collection.'),
  warnings: z.array(z.string()),
});

export const testResultSchema = z.object({
  success: z.boolean(),
  status: z.enum(['connected', 'failed']),
  response_time: z.number(),
  details: detailsSchema.optional(),
  error: z.string().optional(),
  error_kind: z.string().optional(),
});

export const healthSchema = z.object({
  connection_id: z.int(),
  status: z.enum(['healthy', 'degraded', 'unhealthy']),
  response_time: z.number(),
  checked_at: z.iso.datetime(),
  error: z.string().nullable(),
});

/** Times a call to the source, and gives its failure instead of throwing it. */
async function measure<T>(
  { clock }: Services,
  call: () => Promise<T>,
): Promise<{ seconds: number; value?: T; error?: SourceError }> {
  const start = clock.now();
  const result = await call().then(
    (value) => ({ value }),
    (error) => (error instanceof SourceError ? { error } : Promise.reject(error)),
  );
  return { ...result, seconds: (clock.now() - start) / SECOND };
}

async function inspect({
  source,
  connector,
  collections: [first],
}: OpenedSource): Promise<z.infer<typeof detailsSchema>> {
  await source.ping();
  const { tables, warnings = [] } = await source.describe();
  const fields = viewFields(tables, first?.name);
  const firstFields = tables.find((table) => table.collection === first?.name)?.fields ?? [];
  return {
    provider: connector.provider,
    schema_discovered: fields.length > 0,
    fields,
    sample_data: (await source.summarize?.()) ?? {},
    suggested_mappings: first ? suggestMappings(first, firstFields) : {},
    warnings: fields.length < MAX_FIELDS ? warnings : [...warnings, `Only the first ${MAX_FIELDS} fields are listed.`],
  };
}

export async function testSource(
  services: Services,
  tenant: string,
  input: { provider: string; configuration: JsonObject; credentials?: JsonObject | null },
): Promise<z.infer<typeof testResultSchema>> {
  const { definition } = checkConfiguration(input.provider, input.configuration);
  const credentials = checkCredentials(definition, input.credentials ?? {});
  await checkCorrelation(services, tenant, definition);
  const { seconds, value, error } = await measure(services, () =>
    withinRequestTime(withUnsavedSource(services, definition, credentials, inspect)),
  );
  return error
    ? { success: false, status: 'failed', response_time: seconds, error: error.message, error_kind: error.kind }
    : { success: true, status: 'connected', response_time: seconds, details: value };
}

export async function checkHealth(
  services: Services,
  connection: Connection,
  actor: string,
): Promise<z.infer<typeof healthSchema>> {
  const url = connection.healthCheckUrl;
  const { seconds, error } = await measure(services, () =>
    askSource(services, connection, { purpose: 'health', actor }, ({ source }) =>
      url && source.checkUrl ? source.checkUrl(url) : source.ping(),
    ),
  );
  const isDegraded = error ? error.kind === 'rate_limited' : seconds > SLOW_SECONDS;
  return {
    connection_id: connection.id,
    status: isDegraded ? 'degraded' : error ? 'unhealthy' : 'healthy',
    response_time: seconds,
    checked_at: timestamp(services.clock.now()),
    error: error?.message ?? null,
  };
}
