import { createSqlConnector } from '../sql/connector.ts';
import type { Column, Dialect } from '../sql/dialect.ts';
import { sqlTemplate } from '../sql/template.ts';
import { quote, readCatalogue } from './catalogue.ts';
import { connect, explain, isBadValue } from './session.ts';

const SPATIAL_TYPE = /^(geom|(multi)?(point|linestring|polygon))/;

function select(column: Column, reference: string): string {
  if (column.kind === 'binary') return `HEX(${reference})`;
  if (SPATIAL_TYPE.test(column.nativeType)) return `ST_AsText(${reference})`;
  return `CAST(${reference}${column.nativeType.startsWith('bit') ? ' + 0' : ''} AS CHAR)`;
}

/** Text is compared with a number as a double, which loses digits, so numbers are cast to their column's type. */
function bind({ kind, nativeType }: Column, value: string): { sql: string; parameter: string } {
  switch (kind) {
    case 'integer':
      return { sql: `CAST(? AS ${/unsigned|^bit/.test(nativeType) ? 'UNSIGNED' : 'SIGNED'})`, parameter: value };
    case 'decimal':
      return { sql: `CAST(? AS DECIMAL(65, ${/,(\d+)\)/.exec(nativeType)?.[1] ?? 0}))`, parameter: value };
    case 'boolean':
      return { sql: 'CAST(? AS UNSIGNED)', parameter: value === 'true' ? '1' : '0' };
    case 'binary':
      return { sql: 'UNHEX(?)', parameter: value };
    case 'datetime':
      return { sql: '?', parameter: value.replace('T', ' ').replace('Z', '') };
    default:
      return { sql: '?', parameter: value };
  }
}

const dialect: Dialect = {
  product: 'MySQL',
  defaultPort: 3306,
  connect,
  readCatalogue,
  explain,
  isBadValue,
  select,
  bind,
  comparesRows: false,
  quote,
  // An ENUM sorts by position but compares as text.
  sortBy: (column, reference) => (column.nativeType.startsWith('enum') ? `CONCAT(${reference})` : reference),
};

export const mysqlConnector = createSqlConnector(
  'mysql',
  sqlTemplate('MySQL', 'Rows of chosen tables and views in a MySQL or MariaDB database.', dialect.defaultPort),
  dialect,
);
