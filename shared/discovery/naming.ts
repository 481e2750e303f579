import { LRUCache } from 'lru-cache';
import { SUITE_FIELDS, SUITE_TABLES } from './knowledge/business-suites.ts';
import { EBS_FIELDS, EBS_MODULES, EBS_TABLES } from './knowledge/oracle-ebs.ts';
import { SAP_FIELDS } from './knowledge/sap/fields.ts';
import { SAP_TABLES } from './knowledge/sap/tables.ts';
import { isKnownWord, spellOut, splitWords } from './words.ts';

/** A name in plain words. */
export interface Reading {
  words: string[];
  /** The system whose naming explained it. */
  system?: 'sap' | 'oracle_ebs';
}

/** A source chooses its names, so only this much of one is read: the end, where a nested name says most. */
const LONGEST_NAME = 256;
const EBS_ENDING = /(?:_(?:all|b|tl|vl|f|v))+$/;
/** Shorter SAP names, such as `DAT` or `LAND`, mean other things elsewhere. */
const UNMISTAKABLE_SAP_LENGTH = 5;

// Every column of a table asks for the table's reading.
const tableReadings = new LRUCache<string, Reading>({ max: 100, memoMethod: (table) => explainTable(table) });

/** `SAPSR3.LFBK` is `lfbk`. */
function bareName(table: string): string {
  return table.slice(table.search(/(?<=^|\.)[^.]*$/)).toLowerCase();
}

function squeezed(name: string): string {
  return splitWords(name).join('');
}

function explainTable(table: string): Reading {
  const name = bareName(table);
  const sap = SAP_TABLES.get(name) ?? SAP_TABLES.get(name.replace(/^(?:stg_|raw_)?(?:sap_+)?/, ''));
  if (sap) return { words: sap.split(' '), system: 'sap' };
  if (/^pa\d{4}$/.test(name)) return { words: ['employee', 'record', name.slice(2)], system: 'sap' };

  const stem = name.replace(EBS_ENDING, '');
  const ebs = EBS_TABLES.get(stem);
  if (ebs) return { words: ebs.split(' '), system: 'oracle_ebs' };
  const [prefix = '', ...rest] = stem.split('_');
  const module = EBS_MODULES.get(prefix);
  if (module && rest.length > 0 && (stem !== name || table === table.toUpperCase())) {
    return { words: [...module.split(' '), ...spellOut(rest.join(' '))], system: 'oracle_ebs' };
  }
  const suite = SUITE_TABLES.get(squeezed(table)) ?? SUITE_TABLES.get(squeezed(name));
  return { words: suite?.split(' ') ?? spellOut(table) };
}

export function readTable(table: string): Reading {
  return tableReadings.memo(table.slice(-LONGEST_NAME));
}

/** SAP derives names from its standard ones: `ZZKOSTL`, `BET01`, `KUNNR_ANA`. */
function derivedSapField(name: string): string[] | undefined {
  const [, stem = '', digits] = /^(?:zz|yy)?(.*?)(\d{0,3})$/.exec(name) ?? [];
  const meaning = SAP_FIELDS.get(stem);
  if (meaning) return [...meaning.split(' '), ...(digits ? [digits] : [])];
  const parts = name.split('_');
  const explain = (part: string): string | undefined =>
    part.length >= UNMISTAKABLE_SAP_LENGTH && !isKnownWord(part) ? SAP_FIELDS.get(part) : undefined;
  if (!parts.some(explain)) return undefined;
  return parts.flatMap((part) => explain(part)?.split(' ') ?? spellOut(part));
}

function sapField(name: string, table: string): string[] | undefined {
  const meaning = SAP_FIELDS.get(`${bareName(table)}.${name}`) ?? SAP_FIELDS.get(name);
  if (readTable(table).system === 'sap') return meaning?.split(' ') ?? derivedSapField(name);
  // Custom tables and extracts reuse SAP's field names under table names of their own.
  const isUnmistakable = name.length >= UNMISTAKABLE_SAP_LENGTH && !spellOut(name).every(isPlainPart);
  return isUnmistakable ? meaning?.split(' ') : undefined;
}

function isPlainPart(word: string): boolean {
  return isKnownWord(word) || /^\d+$/.test(word);
}

export function readField(fullName: string, fullTable: string): Reading {
  const name = fullName.slice(-LONGEST_NAME);
  const table = fullTable.slice(-LONGEST_NAME);
  const lowerCase = name.toLowerCase();
  const sap = sapField(lowerCase, table);
  if (sap) return { words: sap, system: 'sap' };
  const { system } = readTable(table);
  const meaning =
    system === 'oracle_ebs'
      ? (EBS_FIELDS.get(`${bareName(table).replace(EBS_ENDING, '')}.${lowerCase}`) ?? EBS_FIELDS.get(lowerCase))
      : SUITE_FIELDS.get(squeezed(name));
  return meaning ? { words: meaning.split(' '), system } : { words: spellOut(name) };
}
