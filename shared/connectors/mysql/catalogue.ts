import type { Column, Query, Table, ValueKind } from '../sql/dialect.ts';
import { findTable } from '../sql/plan.ts';

const KINDS: [RegExp, ValueKind][] = [
  [/^bit\(1\)/, 'boolean'],
  // TINYINT(1), which BOOL stands for, stays a number: it can hold 2.
  [/^((tiny|small|medium|big)?int|bit|year)\b/, 'integer'],
  [/^decimal/, 'decimal'],
  [/^(float|double)/, 'float'],
  [/^(datetime|timestamp)/, 'datetime'],
  [/^date/, 'date'],
  [/^json/, 'json'],
  [/^((var)?binary|(tiny|medium|long)?blob|vector)/, 'binary'],
  [/^set\(/, 'set'],
];

export function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** Reads one view of information_schema, by table. They are not joined, since a join rereads them for each row. */
type ReadView = (view: string, columns: string, rest?: string) => Promise<Map<string, string[][]>>;

function viewReader(query: Query, names: string[] | undefined): ReadView {
  // A name may be given as database.table.
  const parameters = names?.flatMap((name) => [name, name.slice(name.indexOf('.') + 1)]);
  const named = parameters ? `AND TABLE_NAME IN (${['NULL', ...parameters.map(() => '?')].join(', ')})` : '';
  return async (view, columns, rest = '') => {
    const sql = `SELECT TABLE_NAME, ${columns} FROM information_schema.${view} WHERE TABLE_SCHEMA = DATABASE()`;
    const byTable = new Map<string, string[][]>();
    for (const row of await query({ sql: `${sql} ${named} ${rest}`, parameters })) {
      const [table = '', ...values] = row.map((value) => value ?? '');
      if (!byTable.has(table)) byTable.set(table, []);
      byTable.get(table)?.push(values);
    }
    return byTable;
  };
}

function toColumn(row: string[], foreignKeys: string[][]): Column {
  const [name = '', nativeType = '', nullable, privileges = '', comment] = row;
  return {
    name,
    nativeType,
    kind: KINDS.find(([pattern]) => pattern.test(nativeType))?.[1] ?? 'text',
    isArray: false,
    nullable: nullable === 'YES',
    readable: privileges.includes('select'),
    comment: comment || undefined,
    references: foreignKeys.find(([column]) => column === name)?.[1],
  };
}

function toKeys(indexParts: string[][]): Pick<Table, 'primaryKey' | 'uniqueKeys'> {
  const indexes = Map.groupBy(indexParts, ([index]) => index);
  const columnsOf = (parts: string[][]): string[] => parts.map(([, column = '']) => column);
  const primary = indexes.get('PRIMARY');
  return { primaryKey: primary && columnsOf(primary), uniqueKeys: [...indexes.values()].map(columnsOf) };
}

async function readTables(query: Query, names: string[] | undefined): Promise<Table[]> {
  const read = viewReader(query, names);
  const tables = await read('TABLES', 'TABLE_SCHEMA, TABLE_TYPE, TABLE_COMMENT', 'ORDER BY TABLE_NAME');
  const columns = await read(
    'COLUMNS',
    'COLUMN_NAME, COLUMN_TYPE, IS_NULLABLE, PRIVILEGES, COLUMN_COMMENT',
    'ORDER BY ORDINAL_POSITION',
  );
  const indexes = await read(
    'STATISTICS',
    'INDEX_NAME, COLUMN_NAME',
    'AND NON_UNIQUE = 0 ORDER BY INDEX_NAME, SEQ_IN_INDEX',
  );
  const foreignKeys = await read(
    'KEY_COLUMN_USAGE',
    `COLUMN_NAME, CONCAT_WS('.', NULLIF(REFERENCED_TABLE_SCHEMA, TABLE_SCHEMA), REFERENCED_TABLE_NAME,
     REFERENCED_COLUMN_NAME)`,
    'AND REFERENCED_TABLE_NAME IS NOT NULL',
  );

  return [...tables].map(([name, rows]) => {
    const [schema = '', type, comment] = rows[0] ?? [];
    return {
      schema,
      name,
      label: name,
      // A view's comment is always the word VIEW.
      comment: type === 'VIEW' ? undefined : comment || undefined,
      columns: (columns.get(name) ?? []).map((row) => toColumn(row, foreignKeys.get(name) ?? [])),
      ...toKeys(indexes.get(name) ?? []),
      isPartition: false,
    };
  });
}

/** MariaDB's catalogue calls JSON longtext, and hides the constraint that tells them apart from most readers. */
async function markJsonColumns(query: Query, table: Table): Promise<void> {
  const candidates = table.columns.filter((column) => column.readable && column.nativeType === 'longtext');
  if (candidates.length === 0) return;
  const sql = `SELECT ${candidates.map((column) => quote(column.name)).join(', ')} FROM ${quote(table.name)} LIMIT 0`;
  const [formats] = await query({ sql, formatsOnly: true });
  for (const [at, column] of candidates.entries()) {
    if (formats?.[at] === 'json') column.kind = 'json';
  }
}

export async function readCatalogue(query: Query, names: string[], scope: 'named' | 'all'): Promise<Table[]> {
  const tables = await readTables(query, scope === 'named' ? names : undefined);
  for (const name of names) {
    const table = findTable(tables, name);
    if (table) await markJsonColumns(query, table);
  }
  return tables;
}
