import { createHash } from 'node:crypto';
import { storedTime } from '../../../shared/connectors/servicenow/values.ts';
import { STOCK_TABLES, SYSTEM_COLUMNS, type TableDefinition } from './tables.ts';

export type Row = Record<string, string>;
type Values = Record<string, string | number | boolean>;

const MEMBERSHIP_TABLES = ['sys_user_grmember', 'sys_user_has_role'];

/** An instance's data, with what an admin can do to it. Every value is kept as text. */
export class Instance {
  /** What ACLs keep from the API user: tables (403), columns as `table.column`, and rows by `sys_id`. */
  readonly hidden = new Set<string>();
  /** The zone in which times in a query are read, in milliseconds ahead of UTC. */
  queryZoneOffset = 0;
  readonly #now: () => number;
  readonly #tables = new Map<string, TableDefinition & { rows: Map<string, Row> }>();
  #serial = 0;

  constructor(now: () => number) {
    this.#now = now;
    const stock = Object.entries(STOCK_TABLES);
    for (const [name, definition] of stock) this.#tables.set(name, { ...definition, rows: new Map() });
    for (const [name, definition] of stock) this.#catalogue(name, definition);
  }

  defineTable(name: string, definition: TableDefinition): void {
    this.#tables.set(name, { ...definition, rows: new Map() });
    this.#catalogue(name, definition);
  }

  /** Inherited ones included. Undefined if there is no such table. */
  columnsOf(table: string): Record<string, string> | undefined {
    const definition = this.#tables.get(table);
    if (!definition) return undefined;
    return { ...(definition.extends ? this.columnsOf(definition.extends) : SYSTEM_COLUMNS), ...definition.columns };
  }

  rowsOf(table: string): Row[] {
    return [...this.#rows(table).values()];
  }

  find(table: string, id: string): Row | undefined {
    return this.#rows(table).get(id);
  }

  insert(table: string, values: Values): string {
    // Ids are scattered, as real ones are: a new row may sort anywhere.
    const id = String(
      values.sys_id ??
        createHash('sha256')
          .update(String(++this.#serial))
          .digest('hex')
          .slice(0, 32),
    );
    const stamp = storedTime(this.#now());
    const system = { sys_id: id, sys_created_on: stamp, sys_updated_on: stamp, sys_mod_count: '0' };
    this.#rows(table).set(id, { active: 'true', ...asText(values), ...system });
    return id;
  }

  /** An earlier `at` is a transaction that commits late. */
  update(table: string, id: string, values: Values, at = this.#now()): void {
    const row = this.find(table, id);
    if (!row) throw new Error(`${table} has no row ${id}.`);
    Object.assign(
      row,
      asText({ ...values, sys_updated_on: storedTime(at), sys_mod_count: Number(row.sys_mod_count) + 1 }),
    );
  }

  /** Logs the deletion, and deletes the memberships that name the row. */
  remove(table: string, id: string): void {
    const row = this.find(table, id);
    if (!row) return;
    this.#rows(table).delete(id);
    const elements = Object.entries(row).map(([name, value]) => `<${name} display_value="">${value}</${name}>`);
    const payload = `<${table}>${elements.join('')}</${table}>`;
    this.insert('sys_audit_delete', { tablename: table, documentkey: id, payload });
    for (const membershipTable of MEMBERSHIP_TABLES) {
      const naming = this.rowsOf(membershipTable).filter(({ user, group, role }) => [user, group, role].includes(id));
      for (const { sys_id = '' } of naming) this.remove(membershipTable, sys_id);
    }
  }

  #rows(table: string): Map<string, Row> {
    const rows = this.#tables.get(table)?.rows;
    if (!rows) throw new Error(`The instance has no table ${table}.`);
    return rows;
  }

  /** The dictionary lists only a table's own columns. */
  #catalogue(name: string, definition: TableDefinition): void {
    this.insert('sys_db_object', { sys_id: name, name, super_class: definition.extends ?? '' });
    this.insert('sys_dictionary', { name, element: '', internal_type: 'collection' });
    const columns = { ...(definition.extends ? {} : SYSTEM_COLUMNS), ...definition.columns };
    for (const [element, spec] of Object.entries(columns)) {
      const [type = '', reference = ''] = spec.split(':');
      const label = element.replaceAll('_', ' ');
      this.insert('sys_dictionary', { name, element, column_label: label, internal_type: type, reference });
    }
  }
}

function asText(values: Values): Row {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));
}
