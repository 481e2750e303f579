import { randomUUID } from 'node:crypto';
import { readFile, rename, writeFile } from 'node:fs/promises';

export const DRAFT_SUFFIX = '.draft';

/** A reader, or the next start after a kill, finds the old content or the new, never a part. */
export async function writeWhole(path: string, content: string | Buffer[]): Promise<void> {
  const draft = `${path}.${randomUUID()}${DRAFT_SUFFIX}`;
  await writeFile(draft, content, { mode: 0o600 });
  await rename(draft, path);
}

export async function readIfPresent(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
