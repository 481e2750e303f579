import { isJsonObject, type Json, type JsonObject } from '../json.ts';

/** A member of the object itself, never one it inherits, such as `constructor`. */
export function member(value: Json | undefined, key: string): Json | undefined {
  return isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

export function valueAt(value: Json | undefined, keys: readonly string[]): Json | undefined {
  let found = value;
  for (const key of keys) found = member(found, key);
  return found;
}

export function isEmptyValue(value: Json | undefined): boolean {
  return value === undefined || (Array.isArray(value) && value.length === 0);
}

/** Sets or removes a value. Objects below `root` are copied on the way down, since others may share them. */
export function setValueAt(root: JsonObject, keys: readonly string[], value: Json | undefined, depth = 0): void {
  const key = keys[depth] as string;
  let next = value;
  if (depth < keys.length - 1) {
    const existing = member(root, key);
    const child = isJsonObject(existing) ? { ...existing } : {};
    setValueAt(child, keys, value, depth + 1);
    next = value === undefined && Object.keys(child).length === 0 ? undefined : child;
  }
  if (next !== undefined) root[key] = next;
  else if (Object.hasOwn(root, key)) delete root[key];
}

/** Whether `keys` is `prefix` or lies under it. */
export function startsWith(keys: readonly string[], prefix: readonly string[]): boolean {
  return prefix.every((key, index) => keys[index] === key);
}

/** A part of an object that an expression reads: its value, or only whether it is there. */
export interface Read {
  keys: string[];
  presenceOnly: boolean;
}

/** Makes a function that copies just the given parts of an object. */
export function compilePick(reads: Read[]): (value: Json) => Json {
  if (reads.some((read) => read.keys.length === 0 && !read.presenceOnly)) return (value) => value;
  const deeper = reads.filter((read) => read.keys.length > 0 && read.keys[0] !== '__proto__');
  const children = [...Map.groupBy(deeper, (read) => read.keys[0] as string)].map(
    ([key, group]) => [key, compilePick(group.map((read) => ({ ...read, keys: read.keys.slice(1) })))] as const,
  );
  return (value) => {
    if (!isJsonObject(value)) return value === null || children.length > 0 ? null : true;
    const picked: JsonObject = {};
    for (const [key, pick] of children) {
      const child = member(value, key);
      if (child !== undefined) picked[key] = pick(child);
    }
    return picked;
  };
}
