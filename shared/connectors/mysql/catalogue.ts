import type { Column, Query, Table, ValueKind } from '../sql/dialect.ts';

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

/** How MariaDB marks a JSON column, whose type it gives as longtext. */
const JSON_CHECK = /^json_valid\(`(.+)`\)$/s;

/** Reads one view of information_schema, by table. They are not joined, since a join rereads them for each row. */
type ReadView = (view: string, columns: string, rest?: string) => Promise<Map<string, string[][]>>;

function viewReader(query: Query, names: string[] | undefined): ReadView {
  // A name may be given as database.table.
  const parameters = names?.flatMap((name) => [name, name.slice(name.indexOf('.') + 1)]);
  const named = parameters ? `AND TABLE_NAME IN (${['NULL', ...parameters.map(() => '?')].join(', ')})` : '';
  return async (view, columns, rest = '') => {
    const schema = view === 'CHECK_CONSTRAINTS' ? 'CONSTRAINT_SCHEMA' : 'TABLE_SCHEMA';
    const sql = `SELECT TABLE_NAME, ${columns} FROM information_schema.${view} WHERE ${schema} = DATABASE()`;
    const byTable = new Map<string, string[][]>();
    for (const row of await query({ sql: `${sql} ${named} ${rest}`, parameters })) {
      const [table = '', ...values] = row.map((value) => value ?? '');
      if (!byTable.has(table)) byTable.set(table, []);
      byTable.get(table)?.push(values);
    }
    return byTable;
  };
}

function toColumn(row: string[], foreignKeys: string[][], checks: string[][]): Column {
  const [name = '', nativeType = '', nullable, privileges = '', comment] = row;
  const isJson = checks.some(([clause = '']) => JSON_CHECK.exec(clause)?.[1]?.replaceAll('``', '`') === name);
  return {
    name,
    nativeType,
    kind: isJson ? 'json' : (KINDS.find(([pattern]) => pattern.test(nativeType))?.[1] ?? 'text'),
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

export async function readCatalogue(query: Query, names?: string[]): Promise<Table[]> {
  const read = viewReader(query, names);
  const tables = await read('TABLES', 'TABLE_SCHEMA, TABLE_TYPE, TABLE_COMMENT, VERSION()', 'ORDER BY TABLE_NAME');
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
  const isMariaDb = [...tables.values()].some(([row]) => row?.[3]?.includes('MariaDB'));
  const checks = isMariaDb ? await read('CHECK_CONSTRAINTS', 'CHECK_CLAUSE') : undefined;

  return [...tables].map(([name, rows]) => {
    const [schema = '', type, comment] = rows[0] ?? [];
    return {
      schema,
      name,
      label: name,
      // A view's comment is always the word VIEW.
      comment: type === 'VIEW' ? undefined : comment || undefined,
      columns: (columns.get(name) ?? []).map((row) =>
        toColumn(row, foreignKeys.get(name) ?? [], checks?.get(name) ?? []),
      ),
      ...toKeys(indexes.get(name) ?? []),
      isPartition: false,
    };
  });
}
