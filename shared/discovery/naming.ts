import { spellOut } from './words.ts';

/** A name in plain words. */
export interface Reading {
  words: string[];
}

export function readTable(table: string): Reading {
  return { words: spellOut(table) };
}

export function readField(name: string, _table: string): Reading {
  return { words: spellOut(name) };
}
