import * as z from 'zod';
import { findConnection } from '../connections/store.ts';
import type { Services } from '../platform/ports.ts';
import { noteEngine } from '../publishing/engines.ts';
import { parseBundleLabel } from './names.ts';

const MAX_MESSAGE_LENGTH = 300;

/** The part of OPA's Status API that says which revision an engine holds. */
export const opaStatusSchema = z.object({
  labels: z.object({ id: z.string().min(1).max(200) }),
  bundles: z
    .record(
      z.string(),
      z.object({ active_revision: z.string().nullish(), code: z.string().nullish(), message: z.string().nullish() }),
    )
    .nullish(),
});

/** A failed download quotes its URL, which may be a signed one. */
function withoutQueries(message: string): string {
  return message.replace(/\?[^\s"]*/g, '').slice(0, MAX_MESSAGE_LENGTH);
}

export async function takeOpaStatus(
  services: Services,
  tenant: string,
  status: z.infer<typeof opaStatusSchema>,
): Promise<void> {
  const reports = Object.entries(status.bundles ?? {}).flatMap(([name, bundle]) => {
    const label = parseBundleLabel(bundle.active_revision ?? '') ?? parseBundleLabel(name);
    return label
      ? [{ ...label, failure: bundle.code ? withoutQueries(bundle.message || bundle.code) : undefined }]
      : [];
  });
  await Promise.all(
    [...Map.groupBy(reports, (report) => report.connectionId)].map(async ([connectionId, parts]) => {
      if ((await findConnection(services, connectionId))?.tenant !== tenant) return;
      const revision = parts.find(({ part }) => part !== 'metadata')?.revision;
      const message = parts.find(({ failure }) => failure)?.failure;
      await noteEngine(services, connectionId, { id: status.labels.id, channel: 'bundle' }, (known) => {
        const isNews = message !== undefined && !(known.isFailing && known.lastFailure?.message === message);
        return {
          revision,
          isFailing: message !== undefined,
          ...(isNews && { lastFailure: { message, at: services.clock.now() } }),
        };
      });
    }),
  );
}
