import { policyPath } from '../connections/connection.ts';
import { gzipped } from '../publishing/artifacts.ts';
import { documentText, objectText, type Text, topLevelNames, valueMembers } from '../publishing/documents.ts';
import type { Edition } from '../publishing/edition.ts';
import { type BundlePart, manifestRevision } from './names.ts';

/** Always named: a bundle with no roots erases all other data and policies in the engine. */
function rootsOf({ connection }: Edition, part: BundlePart): string[] {
  const root = policyPath(connection).join('/');
  if (!part) return [root];
  return (part === 'metadata' ? ['metadata'] : topLevelNames(connection)).map((name) => `${root}/${name}`);
}

/** A gzipped tar of the manifest and, if given, one more file. */
export async function bundleArchive(
  edition: Edition,
  part: BundlePart,
  file?: { name: string; text: Text },
): Promise<Buffer> {
  const manifest = {
    revision: manifestRevision(edition.connection.id, edition.revision, part),
    roots: rootsOf(edition, part),
  };
  // A tar header states the size, so the text is gathered first.
  const chunks: Buffer[] = [];
  for await (const piece of file?.text ?? []) chunks.push(Buffer.from(piece));
  // Not at the start: most instances only ever serve OPAL.
  const tar = (await import('tar-stream')).default.pack();
  const mtime = new Date(0);
  tar.entry({ name: '.manifest', mtime }, JSON.stringify(manifest));
  if (file) {
    const entry = tar.entry({ name: file.name, mtime, size: chunks.reduce((sum, chunk) => sum + chunk.length, 0) });
    for (const chunk of chunks) entry.write(chunk);
    entry.end(Buffer.alloc(0));
  }
  tar.finalize();
  return gzipped(tar as AsyncIterable<Uint8Array>);
}

export function snapshotArchive(edition: Edition, part: BundlePart): Promise<Buffer> {
  const { connection, state, metadata } = edition;
  if (connection.deletedAt !== undefined) return bundleArchive(edition, part);
  const text =
    part === 'metadata'
      ? objectText(valueMembers({ metadata }))
      : documentText(state, connection, part ? {} : { metadata });
  return bundleArchive(edition, part, { name: `${policyPath(connection).join('/')}/data.json`, text });
}
