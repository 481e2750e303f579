import type { Json } from '../../json.ts';
import { compileMapper } from '../../mapping/compile.ts';
import { createMemorySession } from '../../oauth/memory-session.ts';
import { createGuard } from '../../outbound/guard.ts';
import { createHttpClient } from '../../outbound/http-client.ts';
import type { Transport } from '../../outbound/transport.ts';
import type { Collection, Connector, Source } from '../contract.ts';

export interface TestConnection {
  /** As a user would send them: the connector's schemas parse both. */
  configuration: unknown;
  credentials: unknown;
  /** Default: the source paths of the default rules. */
  mappedPaths?: Record<string, string[]>;
  /** Default: the real time, plus whatever was slept. */
  now?(): number;
  /** Told of each sleep, for a double with a clock of its own. Nothing really waits. */
  sleep?(milliseconds: number): unknown;
}

export interface TestSource extends Source {
  /** The milliseconds of each sleep so far. */
  sleeps: number[];
}

export const TEST_POLICY = { allowList: [], allowLoopback: true };

/** Opens a source as the engine would, with the real HTTP client but no waiting. Token requests skip `transport`. */
export function openSource(connector: Connector, connection: TestConnection, transport?: Transport): TestSource {
  const configuration = connector.configuration.parse(connection.configuration);
  const credentials = connector.credentials.parse(connection.credentials);
  const sleeps: number[] = [];
  let slept = 0;
  const now = connection.now ?? (() => Date.now() + slept);
  async function sleep(milliseconds: number): Promise<void> {
    sleeps.push(milliseconds);
    slept += milliseconds;
    await connection.sleep?.(milliseconds);
  }
  const client = { policy: TEST_POLICY, now, sleep };
  const profile = connector.oauth?.(configuration, credentials);
  const source = connector.open({
    configuration,
    credentials,
    http: createHttpClient({ ...client, transport }),
    guard: createGuard(TEST_POLICY),
    oauth: profile && createMemorySession({ profile, http: createHttpClient(client), now }),
    mappedPaths: connection.mappedPaths ?? defaultPaths(connector.collections(configuration)),
    now,
    sleep,
  });
  return Object.assign(source, { sleeps });
}

/** A value as it comes back from storage. */
export function stored(value: Json): Json {
  return JSON.parse(JSON.stringify(value));
}

function defaultPaths(collections: Collection[]): Record<string, string[]> {
  const pathsOf = (collection: Collection): string[] =>
    compileMapper(collection, {}, { includeInactive: false }).sourcePaths;
  return Object.fromEntries(collections.map((collection) => [collection.name, pathsOf(collection)]));
}
