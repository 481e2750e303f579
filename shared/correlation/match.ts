import type { Collection } from '../connectors/contract.ts';
import type { Json, JsonObject } from '../json.ts';
import { isExactNumber } from '../mapping/clean.ts';
import type { Rules } from '../mapping/contract.ts';
import { isOnDemand, planMapping } from '../mapping/plan.ts';
import { RuleError } from '../mapping/rule-error.ts';
import { compileSourcePath, isWithin, type SourcePath } from '../mapping/source-path.ts';

/** How a correlated collection's records give the value that finds their user. */
export interface LocalField {
  name: string;
  /** Such a field matches nobody, because the ledger would have to keep its value. */
  isOnDemand: boolean;
  /** What the source must give for it, beyond what the rules read. */
  sourcePaths: string[];
  read(record: JsonObject, data: JsonObject): string | undefined;
}

/** Only e-mail addresses are compared without regard to case; `007` and `7` are different numbers. */
function comparable(found: Json | undefined): string | undefined {
  const value = Array.isArray(found) && found.length === 1 ? found[0] : found;
  if (typeof value !== 'string' && !(typeof value === 'number' && isExactNumber(value))) return undefined;
  const text = String(value).trim();
  // ASCII only: full case folding would make a look-alike, such as the Kelvin sign, equal to a letter.
  return (text.includes('@') ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text) || undefined;
}

/** A field of a mapped record may be written as a path or as a rule's target. */
function placesOf(field: string): [SourcePath, SourcePath] {
  return [compileSourcePath(field), compileSourcePath(field.replace(/^(user|resource)\./, ''), ['attributes'])];
}

export function isFieldName(field: string): boolean {
  try {
    placesOf(field);
    return true;
  } catch (error) {
    if (error instanceof RuleError) return false;
    throw error;
  }
}

/** Makes a function that gives the text by which a mapped record is matched. */
export function compileMappedField(field: string): (record: JsonObject) => string | undefined {
  const [asPath, asTarget] = placesOf(field);
  return (record) => comparable(asPath.read(record) ?? asTarget.read(record));
}

/** The field is a rule's target if one has its name, and otherwise the source's own. */
export function compileLocalField(collection: Collection, rules: Rules, name: string): LocalField {
  const { steps, withheld } = planMapping(collection, rules);
  const readMapped = compileMappedField(name);
  const places = placesOf(name).flatMap((path) => path.names);
  const step = steps.find(({ keys }) => places.some((place) => isWithin(place, keys.join('.'))));
  // Where the rule finds nothing, a source field of the same name may hold something else.
  if (step) return { name, isOnDemand: isOnDemand(step), sourcePaths: [], read: readMapped };

  const raw = compileSourcePath(name, collection.fallbackPrefixes);
  const isWithheld = withheld.some((hidden) => raw.names.some((path) => isWithin(path, hidden)));
  return {
    name,
    isOnDemand: isWithheld,
    sourcePaths: name === 'id' ? [] : raw.names.slice(0, 1),
    read: (record, data) => (isWithheld ? undefined : (readMapped(record) ?? comparable(raw.read(data)))),
  };
}
