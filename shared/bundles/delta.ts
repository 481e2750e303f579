import { collectionPath, policyPath } from '../connections/connection.ts';
import { readStateAt, type State } from '../ledger/state.ts';
import { touchedBetween } from '../ledger/touched.ts';
import type { Services } from '../platform/ports.ts';
import { isPublishedCollection, publishedLine, publishedTexts } from '../publishing/documents.ts';
import type { Edition } from '../publishing/edition.ts';
import { listEngines } from '../publishing/engines.ts';
import { bundleArchive, snapshotArchive } from './archive.ts';
import type { BundlePart } from './names.ts';

/** What an engine holds. A long poll has seen its state, which spares reading the ledger back. */
export interface DeltaBase {
  revision: number;
  state?: State;
}

/** OPA asks again with the same ETag after a delta fails, so a bad one would repeat for ever. */
export async function hasDeltaFailed(services: Services, connectionId: number, base: number): Promise<boolean> {
  const engines = await listEngines(services, connectionId);
  return engines.some((engine) => engine.channel === 'bundle' && engine.isFailing && engine.revision === base);
}

/** One operation for each key that differs between exactly the two states; undefined if that cannot be had. */
async function operationsSince(
  services: Services,
  edition: Edition,
  part: BundlePart,
  base: DeltaBase,
): Promise<string[] | undefined> {
  const { connection, state, revision, metadata } = edition;
  const touched = await touchedBetween(services, state, { after: base.revision, through: revision });
  if (!touched) return undefined;
  const refs = touched.filter((ref) => isPublishedCollection(connection, ref.collection));
  const texts = await publishedTexts(state, connection, refs);
  const before = texts.includes(undefined)
    ? (base.state ?? (await readStateAt(services, connection.id, base.revision)))
    : state;
  if (!before) return undefined;

  const pointer = (...path: string[]): string =>
    JSON.stringify(
      [...policyPath(connection), ...path]
        .map((segment) => `/${encodeURIComponent(segment.replaceAll('~', '~0'))}`)
        .join(''),
    );
  const operations = part ? [] : [`{"op":"upsert","path":${pointer('metadata')},"value":${JSON.stringify(metadata)}}`];
  for (const [index, ref] of refs.entries()) {
    const path = pointer(...collectionPath(ref.collection), ref.id);
    if (texts[index] !== undefined) operations.push(`{"op":"upsert","path":${path},"value":${texts[index]}}`);
    // Removing a key that the engine lacks would fail the whole delta.
    else if (await publishedLine(before, connection, ref)) operations.push(`{"op":"remove","path":${path}}`);
  }
  return operations;
}

/** A delta from `base`, or else a snapshot. OPA takes a delta with no operations for an empty snapshot. */
export async function deltaArchive(
  services: Services,
  edition: Edition,
  part: BundlePart,
  base: DeltaBase,
): Promise<Buffer> {
  const operations = await operationsSince(services, edition, part, base);
  if (!operations?.length) return snapshotArchive(edition, part);
  return bundleArchive(edition, part, { name: 'patch.json', text: [`{"data":[${operations.join(',')}]}`] });
}
