import { isJsonObject, type JsonObject } from '../json.ts';

const MAX_EXAMPLES = 10;

/** How often something happened, with the first few records that it happened to. */
export interface Count {
  count: number;
  examples: string[];
}

/** What a collection would lose because a read left it out, as opposed to the source saying so. */
export interface Losses {
  records: Count;
  memberships: Count;
  /** By the attribute's path in the record. */
  blanked: Map<string, Count>;
}

export function noLosses(): Losses {
  return { records: { count: 0, examples: [] }, memberships: { count: 0, examples: [] }, blanked: new Map() };
}

export function countLoss(tally: Count, id: string, amount = 1): void {
  tally.count += amount;
  if (amount > 0 && tally.examples.length < MAX_EXAMPLES) tally.examples.push(id);
}

/** A user who cannot sign in, as `include_inactive` publishes them. */
export function isMarkedInactive(record: JsonObject | undefined): boolean {
  return isJsonObject(record?.attributes) && record.attributes.active === false;
}

/** The attributes that a record has a value for. `groups` is judged as memberships instead. */
export function filledPaths(record: JsonObject): string[] {
  const filled = (object: JsonObject): string[] =>
    Object.keys(object).filter((key) => !(Array.isArray(object[key]) && object[key].length === 0));
  const { attributes } = record;
  const paths = filled(record).filter((key) => key !== 'groups');
  return isJsonObject(attributes) ? paths.concat(filled(attributes).map((key) => `attributes.${key}`)) : paths;
}

export function countBlanked(losses: Losses, id: string, before: JsonObject, after: JsonObject): void {
  const kept = new Set(filledPaths(after));
  for (const path of filledPaths(before)) {
    if (kept.has(path)) continue;
    const tally = losses.blanked.get(path) ?? { count: 0, examples: [] };
    losses.blanked.set(path, tally);
    countLoss(tally, id);
  }
}
