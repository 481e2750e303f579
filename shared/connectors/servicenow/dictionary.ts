import { TABLE_NAME } from './names.ts';
import { findRows } from './paging.ts';
import { type Context, isUnreadable, type Row } from './table-api.ts';

const DEEPEST_HIERARCHY = 16;
const DICTIONARY_COLUMNS = ['element', 'column_label', 'internal_type', 'mandatory', 'reference'];

interface Column {
  type: string;
  label?: string;
  mandatory: boolean;
  /** The table that it points at. */
  reference?: string;
}

export type Columns = Map<string, Column>;

/** A table's columns, inherited ones included. Undefined if the account may not read the dictionary. */
export async function readColumns(context: Context, table: string): Promise<Columns | undefined> {
  try {
    const hierarchy = await readHierarchy(context, table);
    const rows = await findRows(context, { table: 'sys_dictionary', columns: DICTIONARY_COLUMNS }, 'name', hierarchy);
    const rootFirst = hierarchy.toReversed().flatMap((name) => rows.filter((row) => row.name === name));
    const columns: Columns = new Map();
    for (const row of rootFirst) {
      if (row.element && row.internal_type && row.internal_type !== 'collection')
        columns.set(row.element, toColumn(row));
    }
    return columns.size > 0 ? columns : undefined;
  } catch (error) {
    if (isUnreadable(error)) return undefined;
    throw error;
  }
}

/** The table, then each table that it extends. */
async function readHierarchy(context: Context, table: string): Promise<string[]> {
  const hierarchy = [table];
  while (hierarchy.length < DEEPEST_HIERARCHY) {
    const query = { table: 'sys_db_object', columns: ['super_class.name'] };
    const [row] = await findRows(context, query, 'name', hierarchy.slice(-1));
    const parent = row?.['super_class.name'] ?? '';
    if (!TABLE_NAME.test(parent) || hierarchy.includes(parent)) break;
    hierarchy.push(parent);
  }
  return hierarchy;
}

function toColumn(row: Row): Column {
  return {
    type: row.internal_type ?? 'string',
    label: row.column_label || undefined,
    mandatory: row.mandatory === 'true',
    reference: row.reference || undefined,
  };
}
