import { canonicalJson, isJsonObject } from '../../shared/json.ts';

const LONGEST_SHOWN = 200;
const NOT_SHOWN = '(not shown)';

export interface Difference {
  path: string;
  from?: unknown;
  to?: unknown;
}

/** The members in which two objects differ. A value that `isHidden` or is long is only named. */
export function differences(
  prefix: string,
  from: object,
  to: object,
  isHidden: (path: string) => boolean = () => false,
): Difference[] {
  const [before, after] = [new Map(Object.entries(from)), new Map(Object.entries(to))];
  return [...new Set([...after.keys(), ...before.keys()])].flatMap((key) => {
    const path = prefix + key;
    const values = [before.get(key), after.get(key)];
    // A rule of null drops a default, so it differs from no rule.
    if (before.has(key) === after.has(key) && canonicalJson(values[0]) === canonicalJson(values[1])) return [];
    if (values.every(isJsonObject)) return differences(`${path}.`, before.get(key), after.get(key), isHidden);
    const [shownFrom, shownTo] = values.map((value) =>
      value !== undefined && (isHidden(path) || canonicalJson(value).length > LONGEST_SHOWN) ? NOT_SHOWN : value,
    );
    return [{ path, from: shownFrom, to: shownTo }];
  });
}
