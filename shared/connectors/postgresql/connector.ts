import { createSqlConnector } from '../sql/connector.ts';
import type { Dialect } from '../sql/dialect.ts';
import { sqlTemplate } from '../sql/template.ts';
import { readCatalogue } from './catalogue.ts';
import { connect, explain, isBadValue } from './session.ts';

const dialect: Dialect = {
  product: 'PostgreSQL',
  defaultPort: 5432,
  connect,
  readCatalogue,
  explain,
  isBadValue,
  comparesRows: true,
  quote: (name) => `"${name.replaceAll('"', '""')}"`,
  select(column, reference) {
    // The cast turns money, which prints by locale, into plain digits.
    const value = column.kind === 'decimal' ? `${reference}::numeric${column.isArray ? '[]' : ''}` : reference;
    return column.isArray || column.kind === 'json' ? `pg_catalog.to_json(${value})` : value;
  },
  sortBy: (_column, reference) => reference,
  bind: (column, value, position) => ({
    sql: `$${position}`,
    parameter: column.kind === 'binary' ? `\\x${value}` : value,
  }),
};

export const postgresqlConnector = createSqlConnector(
  'postgresql',
  sqlTemplate('PostgreSQL', 'Rows of chosen tables and views in a PostgreSQL database.', dialect.defaultPort),
  dialect,
);
