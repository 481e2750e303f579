import type { JsonObject } from '../../json.ts';
import { timestamp } from '../../time.ts';
import { namingValue } from './dn.ts';
import type { Entry } from './entry.ts';
import { fileTime, generalizedTime, guidText, sidText } from './syntaxes.ts';

const ATTRIBUTE_NAME = /^[a-z][a-z\d-]*$/i;
const NEVER_READ =
  /(passw(or)?d|pwd)(history)?\d*$|hash|secret(?!ar)|credential|pkcs12|^krb.*(key|data)$|privatekey|keypackage|photo|^thumbnail|^audio$/i;

const GENERALIZED_TIMES = new Set(['createtimestamp', 'modifytimestamp', 'whencreated', 'whenchanged']);
const FILE_TIMES = new Set(['accountexpires', 'pwdlastset', 'lastlogon', 'lastlogontimestamp']);

/** False for passwords, hashes, keys and pictures, and for whatever could stand for them, such as `*` or an OID. */
export function isReadable(name: string): boolean {
  return ATTRIBUTE_NAME.test(name) && !NEVER_READ.test(name);
}

/** The attributes that source paths start with, in the paths' own spelling. */
export function attributesIn(sourcePaths: string[]): string[] {
  return [...new Set(sourcePaths.map((path) => path.replace(/[.[].*/s, '')))].filter(isReadable);
}

function valuesOf(entry: Entry, name: string): (string | undefined)[] {
  const key = name.toLowerCase();
  if (key === 'objectguid' || key === 'objectsid') {
    const bytes = entry.bytes(name);
    return [bytes && (key === 'objectguid' ? guidText(bytes) : sidText(bytes))];
  }
  const texts = entry.texts(name);
  if (GENERALIZED_TIMES.has(key) || FILE_TIMES.has(key)) {
    const time = FILE_TIMES.has(key) ? fileTime(texts[0]) : generalizedTime(texts[0]);
    return time === undefined ? [] : [timestamp(time)];
  }
  if (texts.length < 2) return texts;
  // Values have no order, but the one that names the entry is the one to show.
  const naming = namingValue(entry.dn, key)?.toLowerCase();
  return texts.toSorted((a, b) => Number(b.toLowerCase() === naming) - Number(a.toLowerCase() === naming));
}

/** What mapping rules read: one value as text, several as a list, and times in RFC 3339. */
export function dataOf(entry: Entry, names: string[]): JsonObject {
  const data: JsonObject = { dn: entry.dn };
  for (const name of names) {
    const values = valuesOf(entry, name).filter((value) => value !== undefined);
    const [first] = values;
    if (first !== undefined) data[name] = values.length > 1 ? values : first;
  }
  return data;
}
