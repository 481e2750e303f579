import * as z from 'zod';
import { invalid, Problem, parseInput } from '../api/problem.ts';
import { pastedSecret, pastedUrl } from '../connectors/kit/pasted.ts';
import { connectors, findConnector } from '../connectors/registry.ts';
import { isJsonObject, type JsonObject } from '../json.ts';
import { LIMITS } from '../limits.ts';
import type { RulesByCollection } from '../mapping/store.ts';
import type { Services } from '../platform/ports.ts';
import { buildDefinition, type Definition } from '../sources/definition.ts';
import { frequencySchema } from '../sync/frequency.ts';
import { assertConfigurationFits } from './large-values.ts';
import { optionsSchema } from './options.ts';
import { findConnection, getConnection } from './store.ts';

const identifier = z.string().regex(/^[a-z][a-z0-9_]{0,62}$/, 'must be a lower-case identifier, such as identity');
const object = z.record(z.string(), z.unknown()).transform((value) => value as JsonObject);

export const sourceInput = z.object({
  connection_type: identifier,
  provider: z.string().trim().max(100),
  configuration: object,
  credentials: object.nullish(),
});

export const connectionInput = sourceInput.extend({
  name: z.string().trim().min(1).max(200),
  description: z.string().max(2000).nullish(),
  sync_enabled: z.boolean().nullish(),
  sync_frequency: frequencySchema.nullish(),
  health_check_url: z.union([z.literal(''), pastedUrl.refine((url) => url.length <= 2000, 'is too long')]).nullish(),
  namespace: identifier.nullish(),
});
export type ConnectionInput = z.infer<typeof connectionInput>;

export const connectionChange = connectionInput.partial().extend({
  status: z.enum(['active', 'error', 'disabled']).optional(),
  rotate_fetch_token: z.boolean().optional(),
});
export type ConnectionChange = z.infer<typeof connectionChange>;

export const webhookSecretInput = z.object({ webhook_secret: pastedSecret.max(1000).nullish() });

const RESERVED_COLLECTION = /^(metadata|tables|_.*|constructor|.*\/.*)$/;
const SECRET_KEY = /(secret|password|token|api_?key|private_key)$/i;

/** A secret pasted into the configuration by mistake would be stored in the clear and shown to every reader. */
function withoutStraySecrets(sent: JsonObject, parsed: unknown): JsonObject {
  const isKnown = (key: string): boolean => isJsonObject(parsed) && Object.hasOwn(parsed, key);
  const dropSecret = (key: string, value: unknown): unknown => (SECRET_KEY.test(key) ? undefined : value);
  return Object.fromEntries(
    Object.entries(sent)
      .filter(([key, value]) => value !== null && (isKnown(key) || !SECRET_KEY.test(key)))
      .map(([key, value]) => [key, isKnown(key) ? value : JSON.parse(JSON.stringify(value, dropSecret))]),
  );
}

/** Checks a configuration, and gives it as it will be stored. */
export function checkConfiguration(
  provider: string,
  sent: JsonObject,
  rules: RulesByCollection = {},
): { configuration: JsonObject; definition: Definition } {
  const connector = findConnector(provider);
  if (!connector)
    throw invalid({ path: 'provider', message: `must be one of ${connectors.map((one) => one.provider).join(', ')}` });
  const configuration = withoutStraySecrets(
    sent,
    parseInput(connector.configuration, withoutStraySecrets(sent, sent), 'configuration'),
  );
  parseInput(connector.configuration, configuration, 'configuration');
  parseInput(optionsSchema, configuration, 'configuration');
  assertConfigurationFits(configuration);
  const definition = buildDefinition(provider, configuration, rules);
  const reserved = definition.collections.find(
    ({ name }) => !name.startsWith('tables.') && RESERVED_COLLECTION.test(name),
  );
  if (reserved) throw invalid({ path: 'configuration', message: `cannot name a collection "${reserved.name}"` });
  return { configuration, definition };
}

/** The source's credentials as they will be stored, without the webhook secret. */
export function checkCredentials({ connector }: Definition, sent: JsonObject): JsonObject {
  const { webhook_secret: _keptApart, ...rest } = sent;
  const credentials = JSON.stringify(parseInput(connector.credentials, rest, 'credentials') ?? {});
  if (Buffer.byteLength(credentials) > LIMITS.credentialsBytes) {
    throw new Problem(413, 'credentials_too_large', `Credentials may take ${LIMITS.credentialsBytes} bytes.`);
  }
  return JSON.parse(credentials);
}

/** It is called with the source's credentials, so it must not lead anywhere else. */
export function checkHealthUrl({ connector, configuration }: Definition, url: string | undefined): void {
  if (url === undefined) return;
  const origin = connector.origin?.(configuration);
  if (origin === undefined) throw invalid({ path: 'health_check_url', message: 'does not apply to this provider' });
  if (new URL(url).origin !== origin)
    throw invalid({ path: 'health_check_url', message: `must be on the source's origin, ${origin}` });
}

export async function checkCorrelation(
  services: Services,
  tenant: string,
  definition: Definition,
  ownId?: number,
): Promise<void> {
  const { correlate } = definition.options;
  if (!correlate) return;
  const refuse = (field: string, message: string): Problem =>
    invalid({ path: `configuration.correlate.${field}`, message });
  const collection = definition.collections.find(
    ({ name }) => name === (correlate.collection ?? definition.collections[0]?.name),
  );
  if (!collection) throw refuse('collection', "must be one of the connection's collections");
  if (collection.memberships)
    throw refuse('collection', 'cannot be the users or groups of a directory, whose memberships need their own ids');
  if (definition.localField?.isOnDemand) throw refuse('local', 'must not be on_demand, since its value is stored');

  let remote = await getConnection(services, tenant, correlate.connection_id);
  if (!remote.collections.includes('users')) throw refuse('connection_id', 'must be a connection that has users');
  for (const seen = new Set([ownId]); ; ) {
    if (seen.size === seen.add(remote.id).size) throw refuse('connection_id', 'must not lead back to this connection');
    const nextId = optionsSchema.parse(remote.configuration).correlate?.connection_id;
    const next = nextId === undefined ? undefined : await findConnection(services, nextId);
    if (!next) return;
    remote = next;
  }
}
