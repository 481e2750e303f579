import { createHash, randomUUID } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { backOff, updateItem } from '../platform/items.ts';
import { FORMAT_VERSION, type Services } from '../platform/ports.ts';
import { type Catalogue, countFields, EMPTY_CATALOGUE, isRaised } from './catalogue.ts';

/** The small, changing part of a connection's catalogue. It points to objects that never change. */
export interface CatalogueState {
  catalogue?: {
    object: string;
    digest: string;
    schemaDigest: string;
    tables: number;
    fields: number;
    /** Among the tables that are collections. */
    hasRaisedFields: boolean;
  };
  vectors?: { object: string; model: string; isComplete: boolean };
  watchedTables: string[];
  /** The fingerprints of the names of the watched tables for which no model answered. */
  fallbackTables: string[];
}

export interface LoadedCatalogue {
  state: CatalogueState;
  catalogue: Catalogue;
}

const EMPTY_STATE: CatalogueState = { watchedTables: [], fallbackTables: [] };
const MAX_ATTEMPTS = 40;
export const CACHED_FIELDS = 300_000;

const catalogues = new LRUCache<string, Catalogue>({
  maxSize: CACHED_FIELDS,
  sizeCalculation: ({ tables }) => countFields(tables) + 1,
});

export async function loadState(services: Services, connectionId: number): Promise<CatalogueState> {
  const item = await services.table.get<CatalogueState>({ partition: `catalogue#${connectionId}`, sort: 'state' });
  return item?.value ?? EMPTY_STATE;
}

/** `change` returns undefined to write nothing. */
export async function changeState(
  services: Services,
  connectionId: number,
  change: (state: CatalogueState) => CatalogueState | undefined,
): Promise<CatalogueState> {
  const key = { partition: `catalogue#${connectionId}`, sort: 'state' } as const;
  return (await updateItem<CatalogueState>(services, key, (state) => change(state ?? EMPTY_STATE))) ?? EMPTY_STATE;
}

export function newObjectKey(connectionId: number, ending: string): string {
  return `catalogue/${connectionId}/${randomUUID()}.${ending}`;
}

async function readCatalogue(services: Services, object: string): Promise<Catalogue | undefined> {
  const cached = catalogues.get(object);
  if (cached) return cached;
  const stored = await services.blobs.get(object);
  if (!stored) return undefined;
  const { catalogue } = JSON.parse(gunzipSync(stored).toString()) as { catalogue: Catalogue };
  catalogues.set(object, catalogue);
  return catalogue;
}

/** The result is shared with other calls: do not change it. */
export async function loadCatalogue(services: Services, connectionId: number): Promise<LoadedCatalogue> {
  for (let missing: string | undefined; ; ) {
    const state = await loadState(services, connectionId);
    if (!state.catalogue) return { state, catalogue: EMPTY_CATALOGUE };
    const { object } = state.catalogue;
    if (object === missing) throw new Error(`The object ${object} is missing.`);
    const catalogue = await readCatalogue(services, object);
    if (catalogue) return { state, catalogue };
    // A writer has just replaced it.
    missing = object;
  }
}

/**
 * Writes a changed copy of the catalogue and points to it, again whenever another writer came between.
 * Only a discovery, which names the schema that it read, can make the first one.
 */
export async function changeCatalogue(
  services: Services,
  connectionId: number,
  change: (catalogue: Catalogue) => Catalogue,
  discoveredSchema?: string,
): Promise<LoadedCatalogue> {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const before = await loadCatalogue(services, connectionId);
    const replaced = before.state.catalogue;
    const catalogue = change(before.catalogue);
    const text = JSON.stringify({ format: FORMAT_VERSION, catalogue });
    const digest = createHash('sha256').update(text).digest('base64url');
    const schemaDigest = discoveredSchema ?? replaced?.schemaDigest;
    if (schemaDigest === undefined || digest === replaced?.digest) return before;

    const object = newObjectKey(connectionId, 'json.gz');
    await services.blobs.put(object, gzipSync(text, { level: 1 }));
    const { tables } = catalogue;
    const hasRaisedFields = tables.some((table) => table.collection !== undefined && table.fields.some(isRaised));
    const pointer = {
      object,
      digest,
      schemaDigest,
      tables: tables.length,
      fields: countFields(tables),
      hasRaisedFields,
    };
    const state = await changeState(services, connectionId, (current) =>
      current.catalogue?.object === replaced?.object ? { ...current, catalogue: pointer } : undefined,
    );
    const hasWon = state.catalogue?.object === object;
    const unused = hasWon ? replaced?.object : object;
    if (unused) {
      catalogues.delete(unused);
      await services.blobs.delete(unused);
    }
    if (hasWon) {
      catalogues.set(object, catalogue);
      return { state, catalogue };
    }
    await backOff(services, attempt);
  }
  throw new Error(`The catalogue of connection ${connectionId} kept changing under the writer.`);
}
