import { deleteObjects } from '../platform/objects.ts';
import type { Services } from '../platform/ports.ts';
import { DAY, HOUR } from '../time.ts';
import { isFlat, writeFlatBase } from './fold.ts';
import { ledgerFolder } from './layer.ts';
import { type Base, baseKey, readRevisions, revisionKey, walkBack } from './revision.ts';
import { readStateAt } from './state.ts';

/** No invocation lives this long, so an older object that nothing refers to is not about to be committed. */
const ORPHAN_AGE = 6 * HOUR;
/** Old bases only speed up reads of the past, so one a week is enough. */
const BASE_SPACING = 7 * DAY;

async function readBases(services: Services, connectionId: number): Promise<Base[]> {
  return (await services.table.query<Base>(`base#${connectionId}`)).map((item) => item.value);
}

/** The newest revision that was committed by `time`, among those still kept. */
export async function revisionAt(services: Services, connectionId: number, time: number): Promise<number | undefined> {
  const [[oldest], [newest]] = await Promise.all([
    readRevisions(services, connectionId, { limit: 1 }),
    readRevisions(services, connectionId, { limit: 1, descending: true }),
  ]);
  if (!oldest || !newest || oldest.at > time) return undefined;
  let [low, high] = [oldest.number, newest.number];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const [revision] = await readRevisions(services, connectionId, { after: middle - 1, limit: 1 });
    if (revision && revision.at <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Deletes old objects that no revision, no base and nothing in `inUse` refers to. */
export async function removeOrphans(services: Services, connectionId: number, inUse: string[]): Promise<void> {
  const folderOf = (name: string): string => name.split('/', 3).join('/');
  const needed = new Set(inUse.map(folderOf));
  for await (const revision of walkBack(services, connectionId)) {
    for (const level of Object.values(revision.levels).flat(1)) if (!Array.isArray(level)) needed.add(level.prefix);
  }
  for (const base of await readBases(services, connectionId)) {
    for (const { prefix, members } of Object.values(base.layers).flat()) {
      needed.add(prefix);
      if (members) needed.add(members.prefix);
    }
  }
  const limit = services.clock.now() - ORPHAN_AGE;
  await deleteObjects(
    services,
    ledgerFolder(connectionId),
    ({ key, modifiedAt }) => modifiedAt < limit && !needed.has(folderOf(key)),
  );
}

/** Under an overlay lie records that have since been removed, and they must not outlast the retention time. */
export async function flattenBases(services: Services, connectionId: number): Promise<void> {
  const bases = await readBases(services, connectionId);
  for (const base of bases.filter((each) => !isFlat(each))) {
    const state = base === bases.at(-1) ? await readStateAt(services, connectionId, base.number) : undefined;
    if (state) await writeFlatBase(services, state);
    else await services.table.delete(baseKey(connectionId, base.number));
  }
}

/**
 * Drops the revisions and bases that no state from `keepFrom` on needs. Their objects stay until the next
 * `removeOrphans`, which leaves a reader that has just loaded them all the time it needs.
 */
export async function expireRevisions(
  services: Services,
  connectionId: number,
  keepFrom: number | undefined,
): Promise<void> {
  const [oldest] = await readRevisions(services, connectionId, { limit: 1 });
  const floor =
    keepFrom !== undefined && oldest && keepFrom > oldest.number
      ? await readStateAt(services, connectionId, keepFrom)
      : undefined;
  // Also in the place of a base that is there: it must be flat, since `flattenBases` deletes those that are not.
  if (floor) await writeFlatBase(services, floor);

  const bases = await readBases(services, connectionId);
  let lastKept: Base | undefined;
  for (const base of bases) {
    const isExpired = floor !== undefined && base.number < floor.revision;
    const isCrowded = lastKept !== undefined && Math.abs(base.at - lastKept.at) < BASE_SPACING && base !== bases.at(-1);
    if (isExpired || isCrowded) await services.table.delete(baseKey(connectionId, base.number));
    else lastKept = base;
  }
  // Oldest first, so that what is left never has a gap.
  for (let number = oldest?.number ?? 0; floor && number < floor.revision; number++) {
    await services.table.delete(revisionKey(connectionId, number));
  }
}
