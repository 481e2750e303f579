import type { Blobs } from '../platform/ports.ts';
import { isRemoval, type Line } from './entry.ts';
import { HASH_LIMIT, hashOf, type Layer, type Lines, readShard, sizeOf } from './layer.ts';

export type Level = Layer | Lines;

/** Hashes from `from` up to, not including, `to`. */
export interface HashRange {
  from: number;
  to: number;
}

/** Lines of one level that reach into a range. */
interface Part {
  lines: Lines;
  isInside: boolean;
  hashes?: number[];
}

/** About this much text is in memory at once while a set is scanned. */
const SLICE_SIZE = 4 * 1024 * 1024;

/** One collection as a stack of levels, in which a later line for an id hides the earlier ones. Immutable. */
export class RecordSet {
  readonly #blobs: Blobs;
  readonly levels: readonly Level[];
  /** For each level in memory, the hashes of its ids in its own order. Every slice of a scan needs them all. */
  readonly #hashes = new Map<Lines, number[]>();

  constructor(blobs: Blobs, levels: readonly Level[] = []) {
    this.#blobs = blobs;
    this.levels = levels;
  }

  with(...levels: Level[]): RecordSet {
    return new RecordSet(this.#blobs, [...this.levels, ...levels]);
  }

  /** The lowest level if that is a layer, which then has most of the lines, and all the other levels. */
  split(): { bottom?: Layer; above: RecordSet } {
    const [bottom, ...others] = this.levels;
    return !bottom || bottom instanceof Map ? { above: this } : { bottom, above: new RecordSet(this.#blobs, others) };
  }

  /** An upper bound, since hidden lines count too. */
  get size(): number {
    return this.levels.reduce((sum, level) => sum + (level instanceof Map ? sizeOf(level.values()) : level.size), 0);
  }

  async get(id: string): Promise<Line | undefined> {
    const hash = hashOf(id);
    for (const level of this.levels.toReversed()) {
      const line = (level instanceof Map ? level : await this.#shardFor(level, hash))?.get(id);
      if (line !== undefined) return isRemoval(line) ? undefined : line;
    }
    return undefined;
  }

  /** The newest line of each id in the range, removals included. */
  async slice(range: HashRange): Promise<Lines> {
    const parts = await Promise.all(this.levels.flatMap((level) => this.#partsIn(level, range)));
    const merged: Lines = new Map();
    for (const { lines, isInside, hashes } of parts) {
      let position = 0;
      lines.forEach((line, id) => {
        const hash = isInside ? range.from : (hashes?.[position++] ?? hashOf(id));
        if (hash >= range.from && hash < range.to) merged.set(id, line);
      });
    }
    return merged;
  }

  /** Every slice in hash order. The next is fetched while this one is worked on. */
  async *slices(): AsyncGenerator<Lines> {
    let current: Promise<Lines> | undefined;
    for (const range of rangesFor(this.size)) {
      const next = this.slice(range);
      // A failure is thrown in its turn; until then it must not count as unhandled.
      next.catch(() => {});
      if (current) yield current;
      current = next;
    }
    if (current) yield current;
  }

  /** Everything that is there, a slice at a time in hash order. */
  async *scan(): AsyncGenerator<Lines> {
    for await (const lines of this.slices()) {
      for (const [id, line] of lines) if (isRemoval(line)) lines.delete(id);
      yield lines;
    }
  }

  async visit(visitor: (line: Line, id: string) => void): Promise<void> {
    for await (const lines of this.scan()) lines.forEach(visitor);
  }

  async #shardFor(layer: Layer, hash: number): Promise<Lines | undefined> {
    const index = layer.bounds.findIndex((bound) => bound >= hash);
    return index < 0 ? undefined : readShard(this.#blobs, layer, index);
  }

  #partsIn(level: Level, { from, to }: HashRange): Promise<Part>[] {
    if (level instanceof Map) {
      const isInside = from === 0 && to === HASH_LIMIT;
      if (!isInside && !this.#hashes.has(level)) this.#hashes.set(level, Array.from(level.keys(), hashOf));
      return [Promise.resolve({ lines: level, isInside, hashes: this.#hashes.get(level) })];
    }
    return level.bounds.flatMap((greatest, index) => {
      const least = (level.bounds[index - 1] ?? -1) + 1;
      if (greatest < from || least >= to) return [];
      return readShard(this.#blobs, level, index).then((lines) => ({
        lines,
        isInside: least >= from && greatest < to,
      }));
    });
  }
}

/** Equal ranges that cover all hashes, each holding about a slice of `size` characters. */
export function rangesFor(size: number): HashRange[] {
  const count = Math.max(1, Math.ceil(size / SLICE_SIZE));
  const edge = (index: number): number => Math.floor((HASH_LIMIT * index) / count);
  return Array.from({ length: count }, (_, index) => ({ from: edge(index), to: edge(index + 1) }));
}
