import * as z from 'zod';
import { SourceError } from '../source-error.ts';
import type { Query, Table, ValueKind } from '../sql/dialect.ts';

const KINDS = new Map<string, ValueKind>(
  Object.entries({
    int2: 'integer',
    int4: 'integer',
    int8: 'integer',
    oid: 'integer',
    numeric: 'decimal',
    money: 'decimal',
    float4: 'float',
    float8: 'float',
    bool: 'boolean',
    date: 'date',
    timestamp: 'datetime',
    timestamptz: 'datetime',
    json: 'json',
    jsonb: 'json',
    composite: 'json',
    bytea: 'binary',
    bpchar: 'padded',
  } as const),
);

// information_schema would hide keys from a role that can only SELECT, and it lacks materialized views.
const RELATIONS = `
  SELECT c.oid, n.nspname, c.relname, c.relispartition, c.relkind = 'r' AND c.relhassubclass AS has_heirs,
         has_schema_privilege(n.oid, 'USAGE') AS reachable,
         CASE WHEN pg_table_is_visible(c.oid) THEN c.relname::text ELSE n.nspname || '.' || c.relname END AS label
  FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'`;

const NAMED = `
  AND ARRAY[lower(c.relname::text COLLATE "default"), lower((n.nspname || '.' || c.relname) COLLATE "default")]
      && ARRAY(SELECT lower(json_array_elements_text($1::json)))`;

/** Follows domains and arrays down to the type that they are made of. */
const BASE_TYPES = `
  unwrapped (oid, base, is_array) AS (
    SELECT DISTINCT a.atttypid, a.atttypid, false
    FROM pg_catalog.pg_attribute a JOIN relations r ON r.oid = a.attrelid WHERE a.attnum > 0
    UNION ALL
    SELECT u.oid, CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.typelem END, u.is_array OR t.typtype <> 'd'
    FROM unwrapped u JOIN pg_catalog.pg_type t ON t.oid = u.base WHERE t.typtype = 'd' OR t.typcategory = 'A'
  ),
  base_types AS (
    SELECT u.oid, u.is_array, CASE WHEN t.typtype = 'c' THEN 'composite' ELSE t.typname::text END AS name
    FROM unwrapped u JOIN pg_catalog.pg_type t ON t.oid = u.base WHERE t.typtype <> 'd' AND t.typcategory <> 'A'
  )`;

const REFERENCE = `
  SELECT CASE WHEN pg_table_is_visible(c.oid) THEN '' ELSE n.nspname || '.' END || c.relname || '.' || f.attname
  FROM pg_catalog.pg_constraint k
  JOIN pg_catalog.pg_class c ON c.oid = k.confrelid
  JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  JOIN pg_catalog.pg_attribute f ON f.attrelid = c.oid AND f.attnum = k.confkey[array_position(k.conkey, a.attnum)]
  WHERE k.contype = 'f' AND k.conrelid = a.attrelid AND a.attnum = ANY (k.conkey)
  ORDER BY c.relispartition, k.conname LIMIT 1`;

const COLUMNS = `
  SELECT a.attrelid, json_agg(json_build_object(
    'name', a.attname, 'nativeType', format_type(a.atttypid, a.atttypmod), 'baseType', b.name, 'isArray', b.is_array,
    'nullable', NOT a.attnotnull, 'readable', r.reachable AND has_column_privilege(a.attrelid, a.attnum, 'SELECT'),
    'comment', col_description(a.attrelid, a.attnum), 'references', (${REFERENCE})
  ) ORDER BY a.attnum) AS list
  FROM relations r
  JOIN pg_catalog.pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
  JOIN base_types b ON b.oid = a.atttypid
  GROUP BY a.attrelid`;

/** Past `indnkeyatts` come the INCLUDE columns, which are no part of the key. */
const UNIQUE_INDEXES = `
  SELECT json_agg(json_build_object('isPrimary', i.indisprimary, 'columns', (
    SELECT json_agg(a.attname ORDER BY part.place)
    FROM unnest(i.indkey::int2[]) WITH ORDINALITY part (attnum, place)
    JOIN pg_catalog.pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = part.attnum
    WHERE part.place <= i.indnkeyatts)) ORDER BY i.indexrelid)
  FROM pg_catalog.pg_index i
  WHERE i.indrelid = r.oid AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL`;

function catalogueQuery(filter: string): string {
  return `
    WITH RECURSIVE relations AS (${RELATIONS} ${filter}), ${BASE_TYPES}, columns AS (${COLUMNS})
    SELECT json_build_object(
      'schema', r.nspname, 'name', r.relname, 'label', r.label, 'comment', obj_description(r.oid, 'pg_class'),
      'isPartition', r.relispartition, 'hasHeirs', r.has_heirs, 'columns', columns.list,
      'indexes', coalesce((${UNIQUE_INDEXES}), '[]'))
    FROM relations r JOIN columns ON columns.attrelid = r.oid
    ORDER BY r.nspname, r.relname`;
}

const optionalText = z
  .string()
  .nullable()
  .transform((text) => text ?? undefined);

const relationSchema = z.object({
  schema: z.string(),
  name: z.string(),
  label: z.string(),
  comment: optionalText,
  isPartition: z.boolean(),
  hasHeirs: z.boolean(),
  indexes: z.array(z.object({ isPrimary: z.boolean(), columns: z.array(z.string()) })),
  columns: z.array(
    z.object({
      name: z.string(),
      nativeType: z.string(),
      baseType: z.string(),
      isArray: z.boolean(),
      nullable: z.boolean(),
      readable: z.boolean(),
      comment: optionalText,
      references: optionalText,
    }),
  ),
});

function toTable(json: string): Table {
  const { data } = relationSchema.safeParse(JSON.parse(json));
  if (!data) throw new SourceError('malformed', "The server's catalogue is not that of PostgreSQL 12 or later.");
  const { indexes, hasHeirs, columns, ...table } = data;
  return {
    ...table,
    columns: columns.map(({ baseType, ...column }) => ({ ...column, kind: KINDS.get(baseType) ?? 'text' })),
    primaryKey: indexes.find((index) => index.isPrimary)?.columns,
    // An index does not cover the rows of tables that inherit from this one.
    uniqueKeys: hasHeirs ? [] : indexes.map((index) => index.columns),
  };
}

export async function readCatalogue(query: Query, names: string[], scope: 'named' | 'all'): Promise<Table[]> {
  const rows = await query(
    scope === 'named'
      ? { sql: catalogueQuery(NAMED), parameters: [JSON.stringify(names)] }
      : { sql: catalogueQuery('') },
  );
  return rows.map(([json]) => toTable(json ?? 'null'));
}
