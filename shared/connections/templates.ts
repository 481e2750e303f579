import * as z from 'zod';
import { toJsonSchema } from '../api/openapi.ts';
import type { Connector } from '../connectors/contract.ts';
import { findWebhookFormat } from '../connectors/webhook-registry.ts';
import { fieldSchema, viewField } from './fields.ts';
import { webhookSecretInput } from './input.ts';
import { optionsSchema } from './options.ts';

const anyObject = z.record(z.string(), z.unknown());

export const templateSchema = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string(),
  connection_type: z.string(),
  provider: z.string(),
  auth_methods: z.array(z.string()),
  required_fields: z.array(z.string()),
  optional_fields: z.array(z.string()),
  default_config: anyObject,
  default_sync_frequency: z.string(),
  supports_incremental_sync: z.boolean(),
  supports_webhooks: z.boolean(),
  configuration_schema: anyObject,
  credentials_schema: anyObject,
  sample_fields: z.array(fieldSchema),
});

/** The provider's own schema, with the keys that every provider takes. */
function schemaWith(own: z.ZodType, common: z.ZodType | undefined): z.core.JSONSchema.BaseSchema {
  const schema = toJsonSchema(own);
  return { ...schema, properties: { ...schema.properties, ...(common && toJsonSchema(common).properties) } };
}

export function viewTemplate({
  provider,
  template,
  configuration,
  credentials,
}: Connector): z.infer<typeof templateSchema> {
  const hasWebhooks = findWebhookFormat(provider) !== undefined;
  const configurationSchema = schemaWith(configuration, optionsSchema);
  const credentialsSchema = schemaWith(credentials, hasWebhooks ? webhookSecretInput : undefined);
  const required = [configurationSchema, credentialsSchema].flatMap((schema) => schema.required ?? []);
  const all = [configurationSchema, credentialsSchema].flatMap((schema) => Object.keys(schema.properties ?? {}));
  return {
    id: provider,
    name: template.name,
    description: template.description,
    connection_type: template.connectionType,
    provider,
    auth_methods: template.authMethods,
    required_fields: required,
    optional_fields: all.filter((name) => !required.includes(name)),
    default_config: template.defaultConfiguration,
    default_sync_frequency: template.defaultSyncFrequency,
    supports_incremental_sync: template.supportsIncrementalSync,
    supports_webhooks: hasWebhooks,
    configuration_schema: configurationSchema,
    credentials_schema: credentialsSchema,
    sample_fields: template.sampleFields.map((field) => viewField(field)),
  };
}
