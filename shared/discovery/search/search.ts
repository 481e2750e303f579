import type { Caller } from '../../access/caller.ts';
import { getConnection, listConnections } from '../../connections/store.ts';
import { findModel } from '../../models/client.ts';
import { ModelError } from '../../models/model-error.ts';
import type { Services } from '../../platform/ports.ts';
import { SECOND } from '../../time.ts';
import { type Entry, entryOf } from '../catalogue.ts';
import { type LoadedCatalogue, loadCatalogue } from '../catalogue-store.ts';
import { dimensionsOf, loadVectors, type Vectors } from '../vector-store.ts';
import { rank } from './rank.ts';
import { FALLBACK_MODEL, quantize } from './vectors.ts';

export interface Search {
  query: string;
  connectionId?: number;
  limit: number;
}

export interface SearchResult {
  results: (Entry & { score: number })[];
  embeddingModel: string;
}

interface EmbeddedQuery {
  model: string;
  vector: Int8Array;
  /** Of each catalogue, in order. */
  vectors: (Vectors | undefined)[];
}

/** Someone is waiting, and the fallback is at hand. */
const QUERY_TIMEOUT_MS = 4 * SECOND;

/** Embeds the query with the tenant's model, if that model also made the vectors of every catalogue searched. */
async function embedQuery(
  services: Services,
  { tenant, actor }: Caller,
  { query, connectionId }: Search,
  catalogues: LoadedCatalogue[],
): Promise<EmbeddedQuery | undefined> {
  if (catalogues.length === 0 || !catalogues.every(({ state }) => state.vectors?.isComplete)) return undefined;
  const embedder = (await findModel(services, { tenant, actor, connectionId, purpose: 'search' }))?.embedder;
  if (!embedder) return undefined;
  const vectors = await Promise.all(catalogues.map(({ state }) => loadVectors(services, state, embedder.identity)));
  if (vectors.includes(undefined)) return undefined;
  try {
    const [embedding = []] = await embedder.embed([query], QUERY_TIMEOUT_MS);
    const isComparable = vectors.every((stored) => stored && dimensionsOf(stored) === embedding.length);
    return isComparable ? { model: embedder.name, vector: quantize(embedding), vectors } : undefined;
  } catch (error) {
    if (!(error instanceof ModelError)) services.log.error('The query could not be embedded', { error });
    return undefined;
  }
}

/** Searches the caller's catalogues, and no others. */
export async function searchMetadata(services: Services, caller: Caller, search: Search): Promise<SearchResult> {
  const connections =
    search.connectionId === undefined
      ? await listConnections(services, caller.tenant)
      : [await getConnection(services, caller.tenant, search.connectionId)];
  const loaded = await Promise.all(connections.map(async ({ id }) => ({ id, ...(await loadCatalogue(services, id)) })));
  const catalogues = loaded.filter(({ state }) => state.catalogue?.fields);
  const embedded = await embedQuery(services, caller, search, catalogues);
  const places = catalogues.map((catalogue, at) => ({ ...catalogue, vectors: embedded?.vectors[at] }));
  return {
    results: rank(places, search.query, search.limit, embedded?.vector).map(({ place, row, score }) => ({
      ...entryOf(place.id, row, place.state.fallbackTables),
      score: Number(score.toFixed(4)),
    })),
    embeddingModel: embedded?.model ?? FALLBACK_MODEL,
  };
}
