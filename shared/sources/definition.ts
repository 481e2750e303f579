import { LRUCache } from 'lru-cache';
import type { Connection } from '../connections/connection.ts';
import { type ConnectionOptions, optionsSchema } from '../connections/options.ts';
import { loadConfiguration } from '../connections/store.ts';
import type { Collection, Connector, SourceRecord } from '../connectors/contract.ts';
import { findConnector } from '../connectors/registry.ts';
import { SourceError } from '../connectors/source-error.ts';
import { compileLocalField, type LocalField } from '../correlation/match.ts';
import { fingerprint, type JsonObject } from '../json.ts';
import { compileMapper } from '../mapping/compile.ts';
import type { Mapper } from '../mapping/contract.ts';
import { loadRules, type RulesByCollection } from '../mapping/store.ts';
import type { Services } from '../platform/ports.ts';

/** All that decides what a connection reads and how it maps it. */
export interface Definition {
  connector: Connector;
  /** As the connector's schema parsed it. */
  configuration: unknown;
  options: ConnectionOptions;
  collections: Collection[];
  /** Whether `users` and `groups` are linked by memberships. */
  hasMemberships: boolean;
  mappers: Map<string, Mapper>;
  /** Where a collection is correlated. */
  localField?: LocalField;
  /** When it changes, what earlier syncs read no longer serves, and the next one is full. */
  fingerprint: string;
}

const compiled = new LRUCache<string, Definition>({ max: 100 });

export function buildDefinition(provider: string, sent: JsonObject, rules: RulesByCollection): Definition {
  const connector = findConnector(provider);
  if (!connector) throw new SourceError('configuration', `This deployment has no connector named "${provider}".`);
  const cacheKey = fingerprint([provider, sent, rules]);
  const cached = compiled.get(cacheKey);
  if (cached?.connector === connector) return cached;

  const configuration = connector.configuration.parse(sent);
  const options = optionsSchema.parse(sent);
  const collections = connector.collections(configuration);
  const includeInactive = options.include_inactive;
  const definition: Definition = {
    connector,
    configuration,
    options,
    collections,
    hasMemberships: ['users', 'groups'].every((name) =>
      collections.some((one) => one.name === name && one.memberships),
    ),
    mappers: new Map(
      collections.map((collection) => [
        collection.name,
        compileMapper(collection, rules[collection.name] ?? {}, { includeInactive }),
      ]),
    ),
    fingerprint: fingerprint([configuration, collections, rules, includeInactive, options.correlate]),
  };
  const correlated = collections.find(({ name }) => name === correlatedCollection(definition));
  if (correlated && options.correlate) {
    definition.localField = compileLocalField(correlated, rules[correlated.name] ?? {}, options.correlate.local);
  }
  compiled.set(cacheKey, definition);
  return definition;
}

/** `rules` stand in for the saved rules of the collections that they name. */
export async function loadDefinition(
  services: Services,
  connection: Connection,
  rules: RulesByCollection = {},
): Promise<Definition> {
  const [sent, saved] = await Promise.all([
    loadConfiguration(services, connection),
    loadRules(services, connection.id),
  ]);
  return buildDefinition(connection.provider, sent, { ...saved, ...rules });
}

/** The collection whose records are keyed by another connection's users, if there is one. */
export function correlatedCollection({ options, collections }: Definition): string | undefined {
  return options.correlate && (options.correlate.collection ?? collections[0]?.name);
}

/** By collection, the source paths that the rules and the correlation read. */
export function mappedPathsOf(definition: Definition): Record<string, string[]> {
  const matchedOn = (name: string): string[] =>
    (name === correlatedCollection(definition) && definition.localField?.sourcePaths) || [];
  return Object.fromEntries(
    [...definition.mappers].map(([name, mapper]) => [name, [...new Set([...mapper.sourcePaths, ...matchedOn(name)])]]),
  );
}

/** Where the ledger keeps a collection under the source's own ids. A correlated one is published from there. */
export function storedName(definition: Definition, collection: string): string {
  return collection === correlatedCollection(definition) ? `unjoined/${collection}` : collection;
}

/** False for a role, and for what is inactive. Accounts can be kept on request, but never a group: its name would grant. */
export function isShown({ options, hasMemberships }: Definition, { grant, active, collection }: SourceRecord): boolean {
  const isKept = options.include_inactive && !(hasMemberships && collection === 'groups');
  return grant === undefined && (active !== false || isKept);
}
