export interface TableDefinition {
  extends?: string;
  /** Its own columns: each a type, or `reference:<table>`. */
  columns: Record<string, string>;
}

/** A table that extends none has these. */
export const SYSTEM_COLUMNS = {
  sys_id: 'GUID',
  sys_created_on: 'glide_date_time',
  sys_updated_on: 'glide_date_time',
  sys_mod_count: 'integer',
};

export const STOCK_TABLES: Record<string, TableDefinition> = {
  sys_db_object: { columns: { name: 'string', super_class: 'reference:sys_db_object' } },
  sys_dictionary: {
    columns: {
      name: 'table_name',
      element: 'string',
      column_label: 'string',
      internal_type: 'string',
      mandatory: 'boolean',
      reference: 'string',
    },
  },
  sys_audit_delete: { columns: { tablename: 'table_name', documentkey: 'string', payload: 'string' } },
  cmn_department: { columns: { name: 'string' } },
  sys_user: {
    columns: {
      user_name: 'string',
      user_password: 'password',
      name: 'string',
      first_name: 'string',
      last_name: 'string',
      email: 'email',
      title: 'string',
      active: 'boolean',
      locked_out: 'boolean',
      failed_attempts: 'integer',
      roles: 'user_roles',
      manager: 'reference:sys_user',
      department: 'reference:cmn_department',
    },
  },
  sys_user_group: {
    columns: { name: 'string', description: 'string', active: 'boolean', parent: 'reference:sys_user_group' },
  },
  sys_user_role: { columns: { name: 'string' } },
  sys_user_grmember: { columns: { user: 'reference:sys_user', group: 'reference:sys_user_group' } },
  sys_user_has_role: {
    columns: { user: 'reference:sys_user', role: 'reference:sys_user_role', state: 'string', inherited: 'boolean' },
  },
  task: {
    columns: {
      number: 'string',
      active: 'boolean',
      priority: 'integer',
      opened_at: 'glide_date_time',
      assigned_to: 'reference:sys_user',
      watch_list: 'glide_list',
    },
  },
  incident: { extends: 'task', columns: { severity: 'integer', caller_id: 'reference:sys_user' } },
};
