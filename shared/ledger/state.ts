import { LRUCache } from 'lru-cache';
import { perStore } from '../per-store.ts';
import { sortableNumber } from '../platform/items.ts';
import type { Blobs, Services } from '../platform/ports.ts';
import { MINUTE } from '../time.ts';
import { idOf } from './entry.ts';
import { type Level, RecordSet } from './record-set.ts';
import {
  type Base,
  type Outline,
  type Revision,
  readRevisions,
  type Span,
  type StoredLevel,
  type Totals,
} from './revision.ts';

/** A connection's records at one revision. Immutable. */
export interface State {
  connectionId: number;
  /** 0 before the first commit. */
  revision: number;
  /** Absent before the first commit. */
  lastChange?: Revision['lastChange'];
  totals: Totals;
  sets: ReadonlyMap<string, RecordSet>;
  /** The revision of the base that it stands on. */
  base: number;
  empty: RecordSet;
  /** Its last few revisions, oldest first, so that a commit and its announcement need not read them again. */
  recent: readonly Outline[];
}

/** After this, a process looks for a newer base. Housekeeping keeps a replaced one far longer. */
const STATE_LIFETIME = 5 * MINUTE;

/** Bounds the memory that `recent` takes, in revisions and the records that they name. */
const RECENT_SIZE = 2000;

const stateCache = perStore(() => new LRUCache<number, { state: State; loadedAt: number }>({ max: 200 }));

export function recordSet(state: State, collection: string): RecordSet {
  return state.sets.get(collection) ?? state.empty;
}

/** Runs of inline lines become one level, so that a look-up does not slow down as the tail grows. */
function stack(below: readonly Level[], added: StoredLevel[]): Level[] {
  const levels = [...below];
  let open: Map<string, string> | undefined;
  for (const level of added) {
    if (!Array.isArray(level)) {
      levels.push(level);
      open = undefined;
      continue;
    }
    if (!open) {
      const top = levels.at(-1);
      open = new Map(top instanceof Map ? top : []);
      levels.splice(top instanceof Map ? -1 : levels.length, 1, open);
    }
    for (const line of level) open.set(idOf(line), line);
  }
  return levels;
}

/** The state with more written over it. A collection that is not written to keeps its very set. */
export function withWrites(state: State, writes: Revision['levels'][], totals: Totals): State {
  const sets = new Map(state.sets);
  for (const collection of new Set(writes.flatMap(Object.keys))) {
    const added = writes.flatMap((levels) => levels[collection] ?? []);
    sets.set(collection, state.empty.with(...stack(recordSet(state, collection).levels, added)));
  }
  return { ...state, sets, totals };
}

function newestOutlines(revisions: readonly (Outline & Partial<Revision>)[]): Outline[] {
  let size = 0;
  const lastLeftOut = revisions.findLastIndex(({ touched = [], read = [] }) => {
    size += 1 + touched.length + read.length;
    return size > RECENT_SIZE;
  });
  return revisions.slice(lastLeftOut + 1).map(({ levels: _levels, ...outline }) => outline);
}

export function advance(state: State, revisions: Revision[]): State {
  const head = revisions.at(-1);
  if (!head) return state;
  if (head.number !== state.revision + revisions.length) {
    throw new Error(`The ledger of connection ${state.connectionId} lacks a revision before ${head.number}.`);
  }
  const writes = revisions.map((revision) => revision.levels);
  return {
    ...withWrites(state, writes, head.totals),
    revision: head.number,
    lastChange: head.lastChange,
    recent: newestOutlines([...state.recent, ...revisions]),
  };
}

function stateOfBase(blobs: Blobs, connectionId: number, base?: Base, revision?: Revision): State {
  const empty = new RecordSet(blobs);
  return {
    connectionId,
    revision: base?.number ?? 0,
    lastChange: revision?.lastChange,
    totals: revision?.totals ?? { records: {}, memberships: 0 },
    sets: new Map(Object.entries(base?.layers ?? {}).map(([name, layers]) => [name, empty.with(...[layers].flat())])),
    base: base?.number ?? 0,
    empty,
    recent: [],
  };
}

export function emptyState(services: Services, connectionId: number): State {
  return stateOfBase(services.blobs, connectionId);
}

/** Undefined if the revisions that it needs have expired. */
async function loadState(services: Services, connectionId: number, through?: number): Promise<State | undefined> {
  const [newest] = await services.table.query<Base>(`base#${connectionId}`, {
    before: through === undefined ? undefined : sortableNumber(through + 1),
    descending: true,
    limit: 1,
  });
  const base = newest?.value;
  const revisions = await readRevisions(services, connectionId, { after: base && base.number - 1, through });
  if (revisions.length > 0 && revisions[0]?.number !== (base?.number ?? 1)) return undefined;
  return advance(stateOfBase(services.blobs, connectionId, base, base && revisions.shift()), revisions);
}

/** The newest state, never older than the moment of the call. A warm process pays one query for it. */
export async function readState(services: Services, connectionId: number): Promise<State> {
  const cache = stateCache(services.table);
  const now = services.clock.now();
  const cached = cache.get(connectionId);
  const warm = cached && now - cached.loadedAt < STATE_LIFETIME ? cached : undefined;
  const state = warm
    ? advance(warm.state, await readRevisions(services, connectionId, { after: warm.state.revision }))
    : await loadState(services, connectionId);
  if (!state) throw new Error(`The ledger of connection ${connectionId} lacks the revision of its newest base.`);
  if (!warm || state.revision > (cache.get(connectionId)?.state.revision ?? 0)) {
    cache.set(connectionId, { state, loadedAt: warm?.loadedAt ?? now });
  }
  return state;
}

/** The newest state that this process knows of, at no cost. Only a commit on top of it shows that it is the head. */
export function presumedState(services: Services, known: State): State {
  const cached = stateCache(services.table).get(known.connectionId)?.state;
  return cached && cached.revision > known.revision ? cached : known;
}

/** Spares this process reading back what it has just committed. */
export function rememberCommit(services: Services, connectionId: number, revision: Revision): void {
  const cached = stateCache(services.table).get(connectionId);
  if (cached?.state.revision !== revision.number - 1) return;
  stateCache(services.table).set(connectionId, { ...cached, state: advance(cached.state, [revision]) });
}

/** The revisions of a span that are still kept, from the state itself where it has them all. */
export async function outlinesOf(services: Services, state: State, span: Span): Promise<Outline[]> {
  const known = state.recent.filter(({ number }) => number > span.after && number <= span.through);
  return known.length >= span.through - span.after ? known : readRevisions(services, state.connectionId, span);
}

export function forgetCachedState(services: Services, connectionId: number): void {
  stateCache(services.table).delete(connectionId);
}

/** A past state, or undefined if that revision does not exist or has expired. */
export async function readStateAt(
  services: Services,
  connectionId: number,
  revision: number,
): Promise<State | undefined> {
  const state = await loadState(services, connectionId, revision);
  return state?.revision === revision ? state : undefined;
}
