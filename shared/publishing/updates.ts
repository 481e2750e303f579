import { API_ROOT } from '../api/route.ts';
import type { RecordRef } from '../connectors/contract.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { Span } from '../ledger/revision.ts';
import { touchedBetween } from '../ledger/touched.ts';
import type { Services } from '../platform/ports.ts';
import { postUpdate } from './bridge-client.ts';
import type { Bridge } from './bridge-setting.ts';
import { isPublishedCollection, publishedLine } from './documents.ts';
import type { Edition } from './edition.ts';
import { type BridgeEntry, Entries } from './entries.ts';
import { changeOutbox } from './outbox.ts';
import { connectionToken } from './tokens.ts';
import { newUpdateId, type UpdateKind } from './update-id.ts';

/** With the envelope that OPAL adds, a post must fit the 8,000 bytes of a Postgres broadcaster. */
const MAX_ENTRIES_BYTES = 5000;
/** Past this many, one whole load is quicker if they are also a good part of all records. */
const MANY_RECORDS = 50;

export interface Update {
  kind: UpdateKind;
  /** The entries of one step stay in one post, where the client keeps their order. */
  steps: BridgeEntry[][];
  recordCount: number;
  /** What a client holds once it has applied this, where that is less than the edition's revision. */
  revision?: number;
}

export async function wholeUpdate(
  services: Services,
  bridge: Bridge,
  { connection, metadata }: Edition,
): Promise<Update> {
  const entries = await Entries.of(services, connection, bridge);
  return { kind: 'whole', steps: [[entries.document()]], recordCount: Number(metadata.record_count) };
}

export async function probeUpdate(services: Services, bridge: Bridge, { connection }: Edition): Promise<Update> {
  return { kind: 'probe', steps: [[(await Entries.of(services, connection, bridge)).probe()]], recordCount: 0 };
}

/** The published records that changed in the span, users first; undefined where a whole load serves better. */
export async function changedRecords(
  services: Services,
  { connection, state, metadata }: Edition,
  span: Span,
): Promise<RecordRef[] | undefined> {
  const touched = await touchedBetween(services, state, span);
  const refs = touched?.filter((ref) => isPublishedCollection(connection, ref.collection));
  return refs && refs.length <= Math.max(MANY_RECORDS, Number(metadata.record_count) / 10) ? refs : undefined;
}

/** Names each record. With `completes`, the revision that a client then holds, it also names the metadata. */
export async function recordsUpdate(
  services: Services,
  bridge: Bridge,
  { connection, state }: Edition,
  refs: RecordRef[],
  completes?: number,
): Promise<Update> {
  const entries = await Entries.of(services, connection, bridge);
  const named = refs.filter((ref) => isPublishedCollection(connection, ref.collection));
  const steps = await Promise.all(
    named.map(async (ref) =>
      (await publishedLine(state, connection, ref)) ? [entries.record(ref)] : entries.removal(ref),
    ),
  );
  return completes === undefined
    ? { kind: 'more', steps, recordCount: named.length }
    : { kind: 'changes', steps: [...steps, [entries.metadata()]], recordCount: named.length, revision: completes };
}

function splitIntoPosts(steps: BridgeEntry[][]): BridgeEntry[][] {
  const posts: BridgeEntry[][] = [];
  let room = 0;
  for (const step of steps) {
    const size = JSON.stringify(step).length;
    if (size > room) {
      posts.push([]);
      room = MAX_ENTRIES_BYTES;
    }
    posts.at(-1)?.push(...step);
    room -= size;
  }
  return posts;
}

/** Hands an update to the bridge. Gives the reason if it was not accepted, and notes that in the outbox. */
export async function sendUpdate(
  services: Services,
  bridge: Bridge,
  edition: Edition,
  update: Update,
): Promise<string | undefined> {
  const { connection, revision } = edition;
  const callbackUrl = `${services.settings.publicUrl}${API_ROOT}/connections/${connection.id}/policy-bridge-callback`;
  const headers = {
    Authorization: `Bearer ${await connectionToken(services, connection, 'callback')}`,
    'Content-Type': 'application/json',
  };
  const posts = splitIntoPosts(update.steps);
  try {
    for (const entries of posts) {
      const id = newUpdateId(entries === posts.at(-1) ? update.kind : 'more', update.revision ?? revision);
      const callback = { callbacks: [[callbackUrl, { method: 'post', headers, process_data: false }]] };
      await postUpdate(services, bridge, { id, reason: `Pipwell connection ${connection.id}`, entries, callback });
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    const { message } = error;
    services.log.warn('The Policy Bridge did not take an update', { connection_id: connection.id, revision, error });
    await changeOutbox(services, connection.id, ({ failure }) =>
      failure?.message === message
        ? undefined
        : { failure: { message, since: failure?.since ?? services.clock.now() } },
    );
    return message;
  }
}
