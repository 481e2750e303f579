const PLAIN_DN = /^[a-z][a-z\d-]*=[\w.@-]+(?: [\w.@-]+)*(?:,[a-z][a-z\d-]*=[\w.@-]+(?: [\w.@-]+)*)*$/i;
/** One `type=value` and what ends it. */
const ASSERTION = /\s*([a-z][a-z\d-]*|\d[\d.]*)\s*=((?:\\.|[^\\,+])*)([,+]|$)/gisy;
const ESCAPES = /((?:\\[\da-f]{2})+)|\\(.)/gis;

type Assertion = [type: string, value: string];

function unescapeValue(value: string): string {
  return value.replace(ESCAPES, (_, bytes?: string, character = '') =>
    bytes ? Buffer.from(bytes.replaceAll('\\', ''), 'hex').toString() : character,
  );
}

/** The parts of a DN from left to right, each with one or more assertions; undefined if it is not a DN. */
function parseDn(dn: string): Assertion[][] | undefined {
  const parts: Assertion[][] = [[]];
  for (const [, type = '', value = '', separator] of dn.matchAll(ASSERTION)) {
    parts.at(-1)?.push([type.toLowerCase(), unescapeValue(value).trim()]);
    if (separator === '') return parts;
    if (separator === ',') parts.push([]);
  }
  return undefined;
}

function spell([type, value]: Assertion): string {
  const folded = value.normalize('NFC').toLowerCase().replace(/ +/g, ' ');
  return `${type}=${folded.replace(/[\\,+]/g, '\\$&')}`;
}

/** One spelling for all the ways to write a DN; undefined if it is not one. */
export function normalizeDn(dn: string): string | undefined {
  if (PLAIN_DN.test(dn)) return dn.toLowerCase();
  return parseDn(dn)
    ?.map((assertions) => assertions.map(spell).sort().join('+'))
    .join(',');
}

/** The value of this attribute in the entry's own name, if it has one there. */
export function namingValue(dn: string, type: string): string | undefined {
  return parseDn(dn)?.[0]?.find(([candidate]) => candidate === type)?.[1];
}
