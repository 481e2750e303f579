import { getModel } from '../models/client.ts';
import { ModelError } from '../models/model-error.ts';
import type { Services } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import { rowsOf } from './catalogue.ts';
import { loadCatalogue } from './catalogue-store.ts';
import type { Job } from './jobs.ts';
import { embeddingText, quantize } from './search/vectors.ts';
import { dimensionsOf, loadVectors, saveVectors, type Vectors } from './vector-store.ts';

/** The most that every provider with batches takes in one call. */
const BATCH_SIZE = 96;
const CALL_TIMEOUT_MS = 60 * SECOND;
const SHORTEST_CALL_MS = 3 * SECOND;

/** Embeds the fields that have no vector of the tenant's model, and keeps its progress. Says whether it finished. */
export async function embedCatalogue(services: Services, job: Job, deadline: number): Promise<boolean> {
  const { tenant, connectionId } = job;
  const { embedder } = await getModel(services, { tenant, connectionId, purpose: 'indexing' });
  if (!embedder) throw new ModelError('absent', 'The provider has no embeddings, so search uses the built-in ones.');
  const { state, catalogue } = await loadCatalogue(services, connectionId);
  const stored: Vectors = (await loadVectors(services, state, embedder.identity)) ?? new Map();
  const texts = new Set(rowsOf(catalogue).map(embeddingText));
  const vectors: Vectors = new Map([...stored].filter(([text]) => texts.has(text)));
  const missing = [...texts].filter((text) => !vectors.has(text));
  let hasChanged = vectors.size !== stored.size;

  try {
    for (let start = 0; start < missing.length; start += BATCH_SIZE) {
      const timeLeft = deadline - services.clock.now();
      if (timeLeft < SHORTEST_CALL_MS) break;
      const batch = missing.slice(start, start + BATCH_SIZE);
      const embeddings = await embedder.embed(batch, Math.min(timeLeft, CALL_TIMEOUT_MS));
      // Another length means that another model now answers under the same name.
      if (embeddings[0]?.length !== dimensionsOf(vectors)) {
        if (start > 0) throw new ModelError('unusable', "The length of the model's vectors keeps changing.");
        vectors.clear();
      }
      for (const [index, text] of batch.entries()) vectors.set(text, quantize(embeddings[index] ?? []));
      hasChanged = true;
    }
  } finally {
    // Once a set has been whole, a few new fields without vectors do not make it unfit for search.
    const wasComplete = stored.size > 0 && dimensionsOf(stored) === dimensionsOf(vectors) && state.vectors?.isComplete;
    const isComplete = wasComplete || vectors.size === texts.size;
    if (hasChanged) await saveVectors(services, connectionId, vectors, { model: embedder.identity, isComplete });
  }
  return vectors.size === texts.size;
}
