import type { JsonObject } from '../../json.ts';
import type { SourceRecord } from '../contract.ts';
import { isSecretName } from '../kit/secret-names.ts';
import { SourceError } from '../source-error.ts';
import { chosenTables } from './configuration.ts';
import { type Columns, readColumns } from './dictionary.ts';
import { COLUMN_PATH, GROUP_TABLE, ROLE_PREFIX, ROLE_TABLE, tableCollection, USER_TABLE } from './names.ts';
import { idOf, requiredValue } from './paging.ts';
import { checkSwitch, isSwitchedOn } from './switches.ts';
import { type Context, type Row, readPage, type TableQuery } from './table-api.ts';
import { toBoolean, typedValue } from './values.ts';

const SAMPLE_ROWS = 20;
const SECRET_TYPE = /^password|encrypted/;
/** The engine supplies these two. `sys_user` has an obsolete column called `roles`. */
const LINKED_PATHS = ['groups', 'roles'];

/** The stock columns behind the default rules. Knowing them saves a webhook its calls to the dictionary. */
const STOCK_COLUMNS: Columns = new Map(
  Object.entries({
    string: 'sys_id email name user_name first_name last_name title description',
    reference: 'manager parent department location cost_center',
    boolean: 'active locked_out',
    glide_date_time: 'sys_updated_on',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, { type, mandatory: false }] as const)),
);

/** A table whose rows become records. */
export interface RecordTable {
  table: string;
  collection: string;
  kind: 'users' | 'groups' | 'roles' | 'rows';
  /** As the configuration names them. */
  columns?: string[];
}

export interface TableReader {
  query: TableQuery;
  /** Undefined if the dictionary was not read. */
  dictionary?: Columns;
  warnings: string[];
  toRecords(rows: Row[]): Promise<SourceRecord[]>;
}

/** Groups and roles come first, as memberships point at them. */
export function recordTables({ configuration }: Context): RecordTable[] {
  const roles: RecordTable = { table: ROLE_TABLE, collection: 'groups', kind: 'roles' };
  return [
    { table: GROUP_TABLE, collection: 'groups', kind: 'groups' },
    ...(configuration.read_roles === false ? [] : [roles]),
    { table: USER_TABLE, collection: 'users', kind: 'users' },
    ...chosenTables(configuration).map(
      ({ name, columns }): RecordTable => ({ table: name, collection: tableCollection(name), kind: 'rows', columns }),
    ),
  ];
}

export function recordId({ kind }: RecordTable, sysId: string): string {
  return kind === 'roles' ? ROLE_PREFIX + sysId : sysId;
}

/** With `everyColumn`, as for a preview, it reads all columns that hold no secret. */
export async function openTable(context: Context, source: RecordTable, everyColumn = false): Promise<TableReader> {
  const { table, collection, kind, columns: chosen = [] } = source;
  if (kind === 'roles') {
    return { query: { table, columns: ['name'] }, warnings: [], toRecords: async (rows) => rows.map(toRole) };
  }

  const mapped = (context.mappedPaths[collection] ?? []).filter(
    (path) => COLUMN_PATH.test(path) && (kind === 'rows' || !LINKED_PATHS.includes(path)),
  );
  const needed = { users: ['active'], groups: ['active', 'parent'], rows: [] }[kind];
  const named = [...new Set(['sys_id', ...needed, ...chosen, ...mapped])];
  const takesAll = everyColumn || (kind === 'rows' && chosen.length === 0);
  const isStock = kind !== 'rows' && !takesAll && named.every((path) => STOCK_COLUMNS.has(headOf(path)));
  const dictionary = isStock ? undefined : await readColumns(context, table);

  const unknown = dictionary && chosen.find((path) => !dictionary.has(headOf(path)) && !path.startsWith('sys_'));
  if (unknown) throw new SourceError('configuration', `${table} has no column ${unknown}. Correct "tables".`);

  function typeOf(name: string): string | undefined {
    return ((kind === 'rows' ? undefined : STOCK_COLUMNS.get(name)) ?? dictionary?.get(name))?.type;
  }

  function isPublished(name: string): boolean {
    if (named.includes(name)) return true;
    if (!takesAll || (kind !== 'rows' && LINKED_PATHS.includes(name))) return false;
    return typeOf(name) === 'boolean' || !(isSecretName(name) || SECRET_TYPE.test(typeOf(name) ?? ''));
  }

  function toRecord(row: Row): SourceRecord {
    const entries = Object.entries(row).filter(([name]) => isPublished(name));
    const data: JsonObject = Object.fromEntries(entries.map(([name, text]) => [name, typedValue(text, typeOf(name))]));
    return { collection, id: idOf(row, table), data, ...standing(source, row) };
  }

  const warnings = isStock || dictionary ? [] : [untypedWarning(table)];
  return {
    query: { table, columns: takesAll ? await everyColumnWith(context, table, named, dictionary) : named },
    dictionary,
    warnings,
    async toRecords(rows) {
      if (kind === 'groups') warnings.push(...(await checkSwitch(context, table, rows)));
      return rows.map(toRecord);
    },
  };
}

/** Undefined asks for all columns. A dot-walk comes only when named, and then so must every other column be. */
async function everyColumnWith(
  context: Context,
  table: string,
  named: string[],
  dictionary?: Columns,
): Promise<string[] | undefined> {
  if (!named.some((path) => path.includes('.'))) return undefined;
  const { rows } = await readPage(context, { table }, SAMPLE_ROWS);
  return [...new Set([...(dictionary?.keys() ?? []), ...rows.flatMap(Object.keys), ...named])];
}

function standing({ table, kind }: RecordTable, row: Row): Pick<SourceRecord, 'active' | 'memberOf'> {
  if (kind === 'users') return { active: toBoolean(requiredValue(row, 'active', table)) === true };
  if (kind !== 'groups') return {};
  const active = isSwitchedOn(table, row);
  // A group that has been closed must not go on lending its members to its parent.
  return { active, memberOf: active && row.parent ? [row.parent] : [] };
}

function toRole(row: Row): SourceRecord {
  const name = requiredValue(row, 'name', ROLE_TABLE);
  const id = idOf(row, ROLE_TABLE);
  return {
    collection: 'groups',
    id: ROLE_PREFIX + id,
    data: { sys_id: id, name },
    memberOf: [],
    grant: { field: 'roles', value: name || id },
  };
}

function headOf(path: string): string {
  return path.replace(/\..*/, '');
}

function untypedWarning(table: string): string {
  return `The account may not read the dictionary, so numbers in ${table} stay text. Let it read sys_dictionary and sys_db_object, or give the rules a type.`;
}
