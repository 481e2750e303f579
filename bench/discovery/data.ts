import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PlainTable } from '../../shared/discovery/catalogue.ts';

type Line = Record<string, string | undefined>;

export interface Question {
  id: number;
  system: string;
  query: string;
  /** Each as `table.column`. Any one is right. */
  answers: string[];
}

export interface LabelledColumn {
  file: string;
  table: string;
  name: string;
  type: string;
  isPersonal: boolean;
}

const ERP_FILES = ['sap', 'oracle-ebs', 'dynamics-bc', 'netsuite', 'workday', 'adventureworks'];
const SENSITIVITY_FILES = ['dynamics-bc', 'fides'];

function readTsv(path: string): Line[] {
  const [header = [], ...rows] = readFileSync(path, 'utf8')
    .split(/\r?\n/)
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((line) => line.split('\t'));
  return rows.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at] || undefined])));
}

/** Each system's tables. */
export function readSchemas(folder: string, withDescriptions: boolean): Map<string, PlainTable[]> {
  const lines = ERP_FILES.flatMap((name) => readTsv(join(folder, 'erp', `${name}.tsv`)));
  const tablesOf = (ofSystem: Line[]): PlainTable[] =>
    [...Map.groupBy(ofSystem, ({ table = '' }) => table)].map(([name, columns]) => ({
      name,
      description: withDescriptions ? columns[0]?.table_description : undefined,
      fields: columns.map(({ column = '', type = '', column_description }) => ({
        name: column,
        type,
        description: withDescriptions ? column_description : undefined,
      })),
    }));
  return new Map([...Map.groupBy(lines, ({ system = '' }) => system)].map(([system, own]) => [system, tablesOf(own)]));
}

export function readQuestions(folder: string): Question[] {
  return readTsv(join(folder, 'erp', 'search-queries.tsv')).map(({ id, system = '', query = '', answers = '' }) => ({
    id: Number(id),
    system,
    query,
    answers: answers.split(';').map((answer) => answer.trim()),
  }));
}

export function readLabelledColumns(folder: string): LabelledColumn[] {
  return SENSITIVITY_FILES.flatMap((file) =>
    readTsv(join(folder, 'sensitivity', `${file}.tsv`)).map(({ table = '', column = '', type = '', label }) => ({
      file,
      table,
      name: column,
      type,
      isPersonal: label === 'personal',
    })),
  );
}
