import type { Page, Source } from '../connectors/contract.ts';
import { SourceError } from '../connectors/source-error.ts';
import { fingerprint, type Json } from '../json.ts';
import { LIMITS } from '../limits.ts';
import type { Services } from '../platform/ports.ts';
import { MINUTE } from '../time.ts';
import type { Lease } from './progress.ts';
import type { Staging } from './staging.ts';

const BATCH_SIZE = 32 * 1024 * 1024;
const SAVE_INTERVAL = MINUTE;

export interface Reading {
  source: Source;
  /** Given for an incremental read. */
  watermark?: Json;
  staging: Staging;
  lease: Lease;
  /** When to hand over to the next invocation. */
  stopAt: number;
}

/** A connector that throws something else has met a reply that it did not expect. */
async function* pagesOf({ source, watermark, staging }: Reading): AsyncGenerator<Page> {
  const { cursor } = staging.staged;
  try {
    yield* watermark !== undefined && source.readChanges
      ? source.readChanges(watermark, cursor)
      : source.readAll(cursor);
  } catch (error) {
    if (error instanceof SourceError) throw error;
    throw new SourceError('malformed', `The source could not be read: ${(error as Error).message}`, { cause: error });
  }
}

function assertEnding(page: Page, staging: Staging, seen: Set<string>): void {
  if (staging.staged.pages >= LIMITS.pagesPerRun) {
    throw new SourceError('malformed', `The listing has more than ${LIMITS.pagesPerRun} pages. Raise its page size.`);
  }
  if (page.cursor !== undefined && seen.size === seen.add(fingerprint(page.cursor)).size) {
    throw new SourceError('malformed', 'The source repeated a cursor, so its listing would never end.');
  }
}

/** Reads until the listing is complete (true), or until time is up and the place is saved (false). */
export async function readSource({ clock }: Services, reading: Reading): Promise<boolean> {
  const { staging, lease } = reading;
  const seen = new Set([fingerprint(staging.staged.cursor)]);
  let savedAt = clock.now();
  let savedPages = staging.staged.pages;

  // The batch is stored before the cursor that lies behind it, so no page can be passed over.
  async function save(): Promise<void> {
    const staged = await staging.flush();
    if (staged.cursor === undefined || staged.pages === savedPages) return;
    await lease.save({ staged, stalls: 0 });
    savedAt = clock.now();
    savedPages = staged.pages;
  }

  try {
    for await (const page of pagesOf(reading)) {
      assertEnding(page, staging, seen);
      staging.add(page);
      lease.recordsSeen = staging.staged.recordsRead;
      const canResume = page.cursor !== undefined;
      const mustStop = canResume && clock.now() >= reading.stopAt;
      if (mustStop || staging.sizeInMemory >= BATCH_SIZE || (canResume && clock.now() - savedAt >= SAVE_INTERVAL))
        await save();
      if (mustStop) return false;
    }
  } catch (error) {
    if (error instanceof SourceError && error.kind === 'rate_limited') await save();
    throw error;
  }
  return true;
}
