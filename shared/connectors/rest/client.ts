import { isJsonObject } from '../../json.ts';
import type { HttpRequest } from '../../outbound/contract.ts';
import { SECOND, timestamp } from '../../time.ts';
import type { SourceContext, SourceRecord } from '../contract.ts';
import { pathSegment } from '../kit/links.ts';
import { authorizerFor } from './authentication.ts';
import type { Configuration, Credentials, RestCollection } from './configuration.ts';
import { advance, type Position, pageUrl, pagingError, START } from './paging.ts';
import { type Batch, idOf, itemsOf, missingKeyError, toBatch } from './records.ts';
import { valueAt } from './value-at.ts';

export type Context = SourceContext<Configuration, Credentials>;

export interface ListedBatch extends Batch {
  /** Absent after the collection's last page. */
  next?: Position;
}

export function requestFor(context: Context, url: string | URL): HttpRequest {
  const { headers, timeout } = context.configuration;
  return { url, headers, auth: authorizerFor(context), timeoutMs: timeout * SECOND };
}

/** A collection's pages from a position on. With `since`, those of its changes, where the API can list them. */
export async function* listBatches(
  context: Context,
  collection: RestCollection,
  from = START,
  since?: number,
): AsyncIterable<ListedBatch> {
  const { endpoint, batch_size } = context.configuration;
  const first = new URL(endpoint + collection.path);
  for (const [name, value] of Object.entries(collection.query ?? {})) first.searchParams.set(name, value);
  if (since !== undefined && collection.changed_since_parameter) {
    first.searchParams.set(collection.changed_since_parameter, spellTime(collection, since));
  }

  const visited = new Set<string>();
  let position: Position | undefined = from;
  while (position) {
    const url = pageUrl(collection, first, batch_size, position);
    if (visited.has(url.href)) throw pagingError(collection, 'gave a cursor that it gave before', 'Check next_path');
    visited.add(url.href);
    const { headers, body } = await context.http.json(requestFor(context, url));
    const items = itemsOf(collection, body);
    const batch = toBatch(collection, items);
    // A wrong key would otherwise skip every record, and so empty the collection.
    const isKeyless = items.length > 0 && batch.skipped.length === items.length;
    if (isKeyless && position.count === 0) throw missingKeyError(collection, 'key');
    position = advance(collection, position, { url, headers, body, items });
    yield { ...batch, next: position };
  }
}

export async function readRecord(
  context: Context,
  collection: RestCollection,
  id: string,
): Promise<SourceRecord | undefined> {
  const segment = pathSegment(id);
  if (!collection.item_path || segment === undefined) return findInList(context, collection, id);
  const url = context.configuration.endpoint + collection.item_path.replaceAll('{id}', () => segment);
  const { status, body } = await context.http.json({ ...requestFor(context, url), accept: [404, 410] });
  if (status >= 400) return undefined;
  const item = valueAt(body, collection.item_record_path);
  const foundId = idOf(collection, item);
  if (!isJsonObject(item) || foundId === undefined) throw missingKeyError(collection, 'item_path and item_record_path');
  // Many APIs also answer to a name or to `me`, which is another record's id.
  return foundId === id ? toBatch(collection, [item]).records[0] : undefined;
}

async function findInList(context: Context, collection: RestCollection, id: string): Promise<SourceRecord | undefined> {
  for await (const { records } of listBatches(context, collection)) {
    const found = records.find((record) => record.id === id);
    if (found) return found;
  }
  return undefined;
}

function spellTime({ changed_since_format }: RestCollection, milliseconds: number): string {
  const seconds = Math.floor(milliseconds / SECOND);
  if (changed_since_format === 'iso') return timestamp(seconds * SECOND).replace('.000', '');
  return String(changed_since_format === 'unix' ? seconds : milliseconds);
}
