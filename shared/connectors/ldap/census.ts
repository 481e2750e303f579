import { hash } from 'node:crypto';
import * as z from 'zod';
import { MINUTE, SECOND } from '../../time.ts';
import { EXPIRY_ATTRIBUTES, expiryOf } from './accounts.ts';
import type { Directory } from './directory.ts';
import type { Entry } from './entry.ts';
import { ID_ATTRIBUTES, idOf } from './records.ts';
import { readEntry } from './search.ts';
import { generalizedTime, guidText } from './syntaxes.ts';

export const CENSUS_ATTRIBUTES = [
  ...ID_ATTRIBUTES,
  ...EXPIRY_ATTRIBUTES,
  'createTimestamp',
  'modifyTimestamp',
  'whenCreated',
  'whenChanged',
  'uSNChanged',
];

/** For changes that are stamped before a read but show only after it, such as replicated ones. */
const OVERLAP = 5 * MINUTE;
const DIGEST_HEX_DIGITS = 12;

export const watermarkSchema = z.object({
  startedAt: z.number(),
  /** The newest stamps that were seen, by the directory's clock. */
  lastCreated: z.number(),
  lastModified: z.number(),
  /** Of every entry's id and DN. */
  digest: z.number(),
  /** In Active Directory: which domain controller was read, and its update number before the read. */
  controller: z.object({ identity: z.string(), usn: z.string().regex(/^\d+$/) }).optional(),
});

type Watermark = z.infer<typeof watermarkSchema>;

async function readController({ connection, isActiveDirectory }: Directory): Promise<Watermark['controller']> {
  if (!isActiveDirectory) return undefined;
  const root = await readEntry(connection, '', ['highestCommittedUSN', 'dsServiceName']);
  const [usn, name] = [root?.text('highestCommittedUSN'), root?.text('dsServiceName')];
  if (!usn || !name) return undefined;
  // A controller restored from a backup keeps its name and reuses its numbers, but gets a new invocationId.
  const invocationId = (await readEntry(connection, name, ['invocationId']))?.bytes('invocationId');
  return invocationId && { identity: `${name} ${guidText(invocationId)}`, usn };
}

function createdAt(entry: Entry): number {
  return generalizedTime(entry.text('whenCreated') ?? entry.text('createTimestamp')) ?? 0;
}

function modifiedAt(entry: Entry): number | undefined {
  return generalizedTime(entry.text('whenChanged') ?? entry.text('modifyTimestamp'));
}

/** A sum, so that the order of the entries does not matter. */
function addToDigest(digest: number, entryDigest: number): number {
  return (digest + entryDigest) % 16 ** DIGEST_HEX_DIGITS;
}

/**
 * Takes stock of a listing. A directory has no stamp for an entry that was deleted or moved away, but then the
 * entries that are as old as the last census no longer add up to its digest.
 */
export class Census {
  readonly watermark: Watermark;
  readonly #previous?: Watermark;
  #digestOfKnown = 0;

  private constructor(watermark: Watermark, previous?: Watermark) {
    this.watermark = watermark;
    this.#previous = previous;
  }

  static async begin(directory: Directory, previous?: Watermark): Promise<Census> {
    const watermark = { startedAt: directory.context.now(), lastCreated: 0, lastModified: 0, digest: 0 };
    const controller = await readController(directory);
    return new Census({ ...watermark, ...(controller && { controller }) }, previous);
  }

  /** Update numbers mean nothing on another domain controller. */
  get isSameServer(): boolean {
    return this.watermark.controller?.identity === this.#previous?.controller?.identity;
  }

  /** Once all are counted: whether each entry of the last census is still there under the same name. */
  get foundAllKnown(): boolean {
    return this.#digestOfKnown === this.#previous?.digest;
  }

  count(entry: Entry): void {
    const { watermark } = this;
    const created = createdAt(entry);
    const digest = Number.parseInt(hash('sha256', `${idOf(entry)} ${entry.dn}`).slice(0, DIGEST_HEX_DIGITS), 16);
    watermark.digest = addToDigest(watermark.digest, digest);
    watermark.lastCreated = Math.max(watermark.lastCreated, created);
    watermark.lastModified = Math.max(watermark.lastModified, modifiedAt(entry) ?? 0);
    if (created <= (this.#previous?.lastCreated ?? -1)) this.#digestOfKnown = addToDigest(this.#digestOfKnown, digest);
  }

  mayHaveChanged(entry: Entry): boolean {
    if (!this.#previous) return true;
    const { startedAt, lastCreated, lastModified, controller } = this.#previous;
    // An account expires without being written to.
    const expiry = expiryOf(entry);
    if (createdAt(entry) > lastCreated || (expiry > startedAt && expiry <= this.watermark.startedAt)) return true;

    const usn = entry.text('uSNChanged') ?? '';
    if (controller && /^\d+$/.test(usn)) return BigInt(usn) > BigInt(controller.usn);
    // The second bound holds even where the directory's clock is far behind ours.
    return (modifiedAt(entry) ?? Infinity) >= Math.min(startedAt - OVERLAP, lastModified + SECOND);
  }
}
