import pMap from 'p-map';
import type { BlobSummary, Services } from './ports.ts';

const DELETES_AT_ONCE = 16;

export async function deleteObjects(
  { blobs }: Pick<Services, 'blobs'>,
  prefix: string,
  isDoomed: (object: BlobSummary) => boolean = () => true,
): Promise<void> {
  const doomed = (await blobs.list(prefix)).filter(isDoomed);
  await pMap(doomed, ({ key }) => blobs.delete(key), { concurrency: DELETES_AT_ONCE });
}
