import type { JsonObject } from '../json.ts';
import type { SecretRef } from '../platform/ports.ts';

/** A connection as stored. It holds no credential. */
export interface Connection {
  id: number;
  tenant: string;
  name: string;
  description?: string;
  provider: string;
  connectionType: string;
  /** The second segment of the policy path. */
  namespace: string;
  /** As it was sent, less `largeValues`. `loadConfiguration` gives the whole. */
  configuration: JsonObject;
  /** The key of an object that holds the values too large for an item, such as a pasted spec. */
  largeValues?: string;
  collections: string[];
  /** Whether `users` and `groups` are linked by memberships. */
  hasMemberships: boolean;
  sourceSecret: SecretRef;
  webhookSecret?: SecretRef;
  /** Goes into the fetch token, so that a new value revokes the old token. */
  fetchNonce: string;
  syncEnabled: boolean;
  syncFrequency: string | number;
  /** When the schedule was last set. The first run is due one period later. */
  scheduledAt: number;
  healthCheckUrl?: string;
  status: 'active' | 'error' | 'disabled';
  statusDetail?: string;
  createdAt: number;
  updatedAt: number;
  /** A deleted connection stays as a marker, so that engines that were away still get its empty data. */
  deletedAt?: number;
}

/** What a connection's `sourceSecret` holds. */
export type SourceSecret = {
  credentials: JsonObject;
  /** Base64 of the AES-256 key for the connection's stored OAuth tokens. New with each change of credentials. */
  tokenKey: string;
};

/** The segments under `data` at which policies find the connection. */
export function policyPath(connection: Pick<Connection, 'namespace' | 'connectionType'>): string[] {
  return ['policy_data', connection.namespace, connection.connectionType];
}

/** A collection's segments under the policy path. A table's name may hold dots of its own. */
export function collectionPath(collection: string): string[] {
  return collection.startsWith('tables.') ? ['tables', collection.slice('tables.'.length)] : [collection];
}
