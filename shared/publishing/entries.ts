import { API_ROOT } from '../api/route.ts';
import { type Connection, collectionPath, policyPath } from '../connections/connection.ts';
import type { RecordRef } from '../connectors/contract.ts';
import { readRevisions } from '../ledger/revision.ts';
import type { Services } from '../platform/ports.ts';
import type { BridgeSetting } from './bridge-setting.ts';
import { connectionToken } from './tokens.ts';

/** OPAL's `DataSourceEntry`. It names what to fetch and never carries state, so order of arrival does not matter. */
export interface BridgeEntry {
  url: string;
  config?: { headers: Record<string, string> };
  topics: string[];
  dst_path: string;
  save_method: 'PUT' | 'PATCH';
  data?: { op: 'remove' | 'replace'; path: string; value?: number }[];
  periodic_update_interval?: number;
}

/** A whole load holds up every record update behind it, so the larger the data, the rarer it is. */
const RELOAD_SECONDS = [
  { upToRecords: 2500, seconds: 300 },
  { upToRecords: 25_000, seconds: 3600 },
];
const DAILY_RELOAD_SECONDS = 86_400;

export function topicsOf(connection: Connection, { extraTopics }: BridgeSetting, isPartial = false): string[] {
  const { provider, connectionType, id } = connection;
  const first = `policy_data:${provider}:${connectionType}`;
  const own = [first, `policy_data:${provider}`, `policy_data:${connectionType}`, `connection:${id}`];
  return [...new Set([...own, ...extraTopics, ...(isPartial ? [`${first}:incremental`] : [])])];
}

/** Makes one connection's entries. */
export class Entries {
  readonly #connection: Connection;
  readonly #setting: BridgeSetting;
  readonly #token: string;
  readonly #feedUrl: string;

  private constructor(connection: Connection, setting: BridgeSetting, token: string, publicUrl: string) {
    this.#connection = connection;
    this.#setting = setting;
    this.#token = token;
    this.#feedUrl = `${publicUrl}${API_ROOT}/connections/${connection.id}/feed`;
  }

  static async of(services: Services, connection: Connection, setting: BridgeSetting): Promise<Entries> {
    return new Entries(
      connection,
      setting,
      await connectionToken(services, connection, 'feed'),
      services.settings.publicUrl,
    );
  }

  document(): BridgeEntry {
    return this.#fetch([], {});
  }

  metadata(): BridgeEntry {
    return this.#fetch(['metadata'], { part: 'metadata' });
  }

  record({ collection, id }: RecordRef): BridgeEntry {
    return this.#fetch([...collectionPath(collection), id], { collection, id });
  }

  /**
   * OPAL cannot delete. So the first entry writes a tombstone, unless the record is back, and the second
   * removes the key. Its first operation fails on a live record, which makes a late delete harmless.
   */
  removal({ collection, id }: RecordRef): BridgeEntry[] {
    const path = [...collectionPath(collection), id];
    // A PATCH reads `~` as an escape even in its URL, so it is aimed above the first segment that has one.
    const split = path.findIndex((segment) => segment.includes('~'));
    const [target, rest] = split < 0 ? [path, []] : [path.slice(0, split), path.slice(split)];
    const pointer = rest.map((segment) => `/${encodeURIComponent(segment.replaceAll('~', '~0'))}`).join('');
    return [
      this.#fetch(path, { collection, id, gone: 'tombstone' }),
      this.#patch(target, [
        { op: 'remove', path: `${pointer}/_deleted` },
        { op: 'remove', path: pointer },
      ]),
    ];
  }

  /** Changes nothing, but fails on an engine that has had no whole load, and the client reports that. */
  probe(): BridgeEntry {
    // Not on the topic of partial updates: a client that hears no whole load would ask for one for ever.
    const topics = topicsOf(this.#connection, this.#setting);
    return { ...this.#patch(['_meta'], [{ op: 'replace', path: '/ping', value: 0 }]), topics };
  }

  #destination(path: string[]): string {
    return `/${[...policyPath(this.#connection), ...path].map(encodeURIComponent).join('/')}`;
  }

  #fetch(path: string[], query: Record<string, string>): BridgeEntry {
    const search = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
    return {
      url: search.length > 0 ? `${this.#feedUrl}?${search.join('&')}` : this.#feedUrl,
      config: { headers: { Authorization: `Bearer ${this.#token}` } },
      topics: topicsOf(this.#connection, this.#setting, path.length > 0),
      dst_path: this.#destination(path),
      save_method: 'PUT',
    };
  }

  #patch(path: string[], data: BridgeEntry['data']): BridgeEntry {
    const topics = topicsOf(this.#connection, this.#setting, true);
    return { url: this.#feedUrl, topics, dst_path: this.#destination(path), save_method: 'PATCH', data };
  }
}

/** What a client loads on every connect. Its periodic reload bounds staleness, whatever was lost. */
export async function baseEntry(
  services: Services,
  connection: Connection,
  setting: BridgeSetting,
): Promise<BridgeEntry> {
  const [head] = await readRevisions(services, connection.id, { descending: true, limit: 1 });
  const records = connection.collections.reduce((sum, name) => sum + (head?.totals.records[name] ?? 0), 0);
  const seconds = RELOAD_SECONDS.find(({ upToRecords }) => records <= upToRecords)?.seconds ?? DAILY_RELOAD_SECONDS;
  return {
    ...(await Entries.of(services, connection, setting)).document(),
    // A client that listens only for partial updates needs the first load too.
    topics: topicsOf(connection, setting, true),
    periodic_update_interval: seconds,
  };
}
