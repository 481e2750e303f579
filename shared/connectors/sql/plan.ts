import { SourceError } from '../source-error.ts';
import type { TableSetting } from './configuration.ts';
import type { Column, Table, ValueKind } from './dialect.ts';
import { looksSecret } from './secret-columns.ts';

/** These cannot be sorted, or do not come back from their text as the same value. */
const UNFIT_FOR_KEYS: ReadonlySet<ValueKind> = new Set(['float', 'json', 'set']);

/** How one configured table is read. Every name in it comes from the catalogue. */
export interface TablePlan {
  /** As configured. */
  name: string;
  collection: string;
  table: Table;
  key: Column[];
  /** Whether the database itself keeps the key unique and free of NULL. */
  keyIsEnforced: boolean;
  published: Column[];
  updated?: Column;
  warnings: string[];
}

export function collectionOf(setting: TableSetting): string {
  return `tables.${setting.name}`;
}

function listNames(columns: Column[]): string {
  return columns.map((column) => `"${column.name}"`).join(', ');
}

export function describeKey(plan: TablePlan): string {
  return `The key (${listNames(plan.key)}) of table "${plan.name}"`;
}

export function findTable(catalogue: Table[], name: string): Table | undefined {
  return (
    catalogue.find((table) => table.label === name) ??
    catalogue.find((table) => `${table.schema}.${table.name}` === name)
  );
}

function requireTable(catalogue: Table[], name: string): Table {
  const table = findTable(catalogue, name);
  if (!table) {
    const similar = catalogue.find((other) => other.name.toLowerCase() === name.toLowerCase());
    const remedy = similar ? `Did you mean "${similar.label}"?` : 'Check its spelling and the SELECT permission.';
    throw new SourceError('configuration', `Table "${name}" does not exist, or this user cannot see it. ${remedy}`);
  }
  if (table.columns.length === 0) {
    const remedy = 'If it is a view, check that what it reads still exists and that it writes nothing.';
    throw new SourceError('configuration', `Table "${name}" shows no columns. ${remedy}`);
  }
  if (!table.columns.some((column) => column.readable)) {
    throw new SourceError('permission', `This user has no permission to read table "${name}". Grant it SELECT.`);
  }
  return table;
}

function requireColumn(table: Table, name: string): Column {
  const column = table.columns.find((candidate) => candidate.name === name);
  const subject = `column "${name}" of table "${table.label}"`;
  if (!column) {
    const remedy = 'Check its spelling, case included, and the SELECT permission.';
    throw new SourceError('configuration', `The ${subject} does not exist, or this user cannot see it. ${remedy}`);
  }
  if (!column.readable) {
    throw new SourceError('permission', `This user has no permission to read the ${subject}. Grant it SELECT.`);
  }
  return column;
}

function chooseKey(table: Table, setting: TableSetting): Column[] {
  const usable = new Set(
    table.columns
      .filter((column) => column.readable && !column.nullable && !looksSecret(column))
      .map((column) => column.name),
  );
  const names = setting.key
    ? [setting.key].flat()
    : (table.primaryKey ?? table.uniqueKeys.find((unique) => unique.every((name) => usable.has(name))));
  if (!names) {
    const remedy = 'Set its "key" to the column or columns that identify a row.';
    throw new SourceError('configuration', `Table "${setting.name}" has no primary key. ${remedy}`);
  }
  const key = names.map((name) => requireColumn(table, name));
  for (const column of key) {
    const subject = `The key column "${column.name}" of table "${setting.name}"`;
    if (column.isArray || UNFIT_FOR_KEYS.has(column.kind)) {
      const cause = `has the type ${column.nativeType}, which cannot identify a row`;
      throw new SourceError('configuration', `${subject} ${cause}. Set another "key".`);
    }
    if (!setting.key && looksSecret(column) && !setting.columns?.includes(column.name)) {
      const remedy = 'Set another "key", or name this one there.';
      throw new SourceError('configuration', `${subject} looks like a secret, and ids are published. ${remedy}`);
    }
  }
  return key;
}

function chooseColumns(table: Table, setting: TableSetting, key: Column[]): Pick<TablePlan, 'published' | 'warnings'> {
  if (setting.columns) return { published: setting.columns.map((name) => requireColumn(table, name)), warnings: [] };
  const readable = table.columns.filter((column) => column.readable);
  const denied = table.columns.filter((column) => !column.readable);
  const secret = readable.filter((column) => looksSecret(column) && !key.includes(column));
  const warnings: string[] = [];
  const subject = `Table "${setting.name}" is read without`;
  if (denied.length > 0) warnings.push(`${subject} ${listNames(denied)}: no SELECT permission.`);
  if (secret.length > 0)
    warnings.push(`${subject} ${listNames(secret)}: likely secrets are read only if in "columns".`);
  return { published: readable.filter((column) => !secret.includes(column)), warnings };
}

function requireStamp(table: Table, name: string): Column {
  const column = requireColumn(table, name);
  if (!column.isArray && (column.kind === 'datetime' || column.kind === 'date')) return column;
  throw new SourceError(
    'configuration',
    `The updated_column "${name}" of table "${table.label}" has the type ${column.nativeType}. Use a timestamp or a date.`,
  );
}

export function planTable(catalogue: Table[], setting: TableSetting): TablePlan {
  const table = requireTable(catalogue, setting.name);
  const key = chooseKey(table, setting);
  const isUnique = table.uniqueKeys.some((unique) => unique.every((name) => key.some((part) => part.name === name)));
  return {
    name: setting.name,
    collection: collectionOf(setting),
    table,
    key,
    keyIsEnforced: isUnique && key.every((column) => !column.nullable),
    updated: setting.updated_column ? requireStamp(table, setting.updated_column) : undefined,
    ...chooseColumns(table, setting, key),
  };
}
