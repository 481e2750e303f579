import { recordAudit } from '../audit/audit-log.ts';
import type { Connection, SourceSecret } from '../connections/connection.ts';
import type { Source } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import type { RulesByCollection } from '../mapping/store.ts';
import type { OAuthProfile, OAuthSession } from '../oauth/contract.ts';
import { createMemorySession } from '../oauth/memory-session.ts';
import { createStoredSession } from '../oauth/stored-session.ts';
import type { HttpClient } from '../outbound/contract.ts';
import { createGuard } from '../outbound/guard.ts';
import { outboundClient } from '../outbound/service-client.ts';
import type { Services } from '../platform/ports.ts';
import { type Definition, loadDefinition, mappedPathsOf } from './definition.ts';
import { redactError } from './redact.ts';
import { withinRequestTime } from './time-limit.ts';

export interface OpenedSource extends Definition {
  source: Source;
}

export interface SourceUse {
  /** Why the credentials are used, for the audit log. */
  purpose: string;
  actor?: string;
  /** Rules to try in place of the saved ones. */
  rules?: RulesByCollection;
}

async function useSource<T>(
  services: Services,
  definition: Definition,
  sent: JsonObject,
  startSession: (profile: OAuthProfile, http: HttpClient) => OAuthSession,
  work: (opened: OpenedSource) => Promise<T>,
): Promise<T> {
  const { connector, configuration } = definition;
  const credentials = connector.credentials.parse(sent);
  const http = outboundClient(services);
  const profile = connector.oauth?.(configuration, credentials);
  const source = connector.open({
    configuration,
    credentials,
    http,
    guard: createGuard(services.settings.egress),
    oauth: profile && startSession(profile, http),
    mappedPaths: mappedPathsOf(definition),
    now: () => services.clock.now(),
    sleep: (time) => services.clock.sleep(time),
  });
  try {
    return await work({ ...definition, source });
  } catch (error) {
    throw redactError(error, credentials);
  } finally {
    await source.close?.().catch(() => services.log.warn('The source did not close cleanly'));
  }
}

/** Opens a stored connection's source for as long as `work` takes. */
export async function withSource<T>(
  services: Services,
  connection: Connection,
  { purpose, actor, rules }: SourceUse,
  work: (opened: OpenedSource) => Promise<T>,
): Promise<T> {
  const audited = recordAudit(services, {
    tenant: connection.tenant,
    actor,
    action: 'credential.use',
    connectionId: connection.id,
    details: { purpose },
  });
  try {
    const [definition, { credentials, tokenKey }] = await Promise.all([
      loadDefinition(services, connection, rules),
      services.secrets.read<SourceSecret>(connection.sourceSecret),
    ]);
    const startSession = (profile: OAuthProfile, http: HttpClient): OAuthSession =>
      createStoredSession(services, { connection, profile, http, tokenKey });
    return await useSource(services, definition, credentials, startSession, work);
  } finally {
    await audited;
  }
}

/** `withSource` while a caller waits. The limit covers the closing too, which may wait behind a query that hangs. */
export function askSource<T>(
  services: Services,
  connection: Connection,
  use: SourceUse,
  work: (opened: OpenedSource) => Promise<T>,
  milliseconds?: number,
): Promise<T> {
  return withinRequestTime(withSource(services, connection, use, work), milliseconds);
}

/** Opens a source that is not stored, and stores nothing for it. */
export function withUnsavedSource<T>(
  services: Services,
  definition: Definition,
  credentials: JsonObject,
  work: (opened: OpenedSource) => Promise<T>,
): Promise<T> {
  const startSession = (profile: OAuthProfile, http: HttpClient): OAuthSession =>
    createMemorySession({ profile, http, now: () => services.clock.now() });
  return useSource(services, definition, credentials, startSession, work);
}
