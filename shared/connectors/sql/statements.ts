import type { Column, Dialect, Statement } from './dialect.ts';
import type { TablePlan } from './plan.ts';

export interface RowFilter {
  /** Only the row with this key. */
  key?: string[];
  /** Only rows whose key sorts after this one. */
  after?: string[];
  /** Only rows stamped at this time or later, or not at all. */
  since?: string;
  limit: number;
}

type Bind = (column: Column, value: string) => string;

/** Qualified, or ORDER BY would take the name for that of the selected text. */
function reference(dialect: Dialect, column: Column): string {
  return `t.${dialect.quote(column.name)}`;
}

function from(dialect: Dialect, { table }: TablePlan): string {
  return `FROM ${dialect.quote(table.schema)}.${dialect.quote(table.name)} t`;
}

function sortBy(dialect: Dialect, column: Column): string {
  return dialect.sortBy(column, reference(dialect, column));
}

function keyOrder(dialect: Dialect, key: Column[]): string {
  return key.map((column) => sortBy(dialect, column)).join(', ');
}

function keyAfter(dialect: Dialect, key: Column[], values: string[], bind: Bind): string {
  if (dialect.comparesRows) {
    return `(${keyOrder(dialect, key)}) > (${key.map((column, at) => bind(column, values[at] ?? '')).join(', ')})`;
  }
  const alternatives = key.map((_, last) =>
    key
      .slice(0, last + 1)
      .map((column, at) => `${sortBy(dialect, column)} ${at === last ? '>' : '='} ${bind(column, values[at] ?? '')}`)
      .join(' AND '),
  );
  return `(${alternatives.join(' OR ')})`;
}

/** Selects the key's columns, then the published ones, in key order. */
export function selectRows(dialect: Dialect, plan: TablePlan, filter: RowFilter): Statement {
  const parameters: string[] = [];
  const bind: Bind = (column, value) => {
    const { sql, parameter } = dialect.bind(column, value, parameters.length + 1);
    parameters.push(parameter);
    return sql;
  };

  const conditions: string[] = [];
  if (filter.key) {
    for (const [at, column] of plan.key.entries()) {
      conditions.push(`${sortBy(dialect, column)} = ${bind(column, filter.key[at] ?? '')}`);
    }
  }
  if (filter.after) conditions.push(keyAfter(dialect, plan.key, filter.after, bind));
  if (filter.since && plan.updated) {
    const stamp = reference(dialect, plan.updated);
    conditions.push(`(${stamp} >= ${bind(plan.updated, filter.since)} OR ${stamp} IS NULL)`);
  }

  const columns = [...plan.key, ...plan.published].map((column) => dialect.select(column, reference(dialect, column)));
  const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
  const order = `ORDER BY ${keyOrder(dialect, plan.key)} LIMIT ${filter.limit}`;
  return { sql: `SELECT ${columns.join(', ')} ${from(dialect, plan)}${where} ${order}`, parameters };
}

/** Finds a key that is NULL or repeated. Its one value is 1 for NULL. */
export function selectBadKey(dialect: Dialect, plan: TablePlan): Statement {
  const isNull = plan.key.map((column) => `${reference(dialect, column)} IS NULL`).join(' OR ');
  const hasNull = `MAX(CASE WHEN ${isNull} THEN 1 ELSE 0 END)`;
  const groups = `GROUP BY ${keyOrder(dialect, plan.key)} HAVING COUNT(*) > 1 OR ${hasNull} = 1`;
  return { sql: `SELECT ${hasNull} ${from(dialect, plan)} ${groups} LIMIT 1` };
}

/** The newest stamp that is not ahead of the database's clock. */
export function selectNewestStamp(dialect: Dialect, plan: TablePlan, updated: Column): Statement {
  const stamp = reference(dialect, updated);
  const newest = dialect.select(updated, `MAX(${stamp})`);
  return { sql: `SELECT ${newest} ${from(dialect, plan)} WHERE ${stamp} <= CURRENT_TIMESTAMP(6)` };
}
