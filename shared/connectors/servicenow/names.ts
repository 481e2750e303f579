export const USER_TABLE = 'sys_user';
export const GROUP_TABLE = 'sys_user_group';
export const ROLE_TABLE = 'sys_user_role';
export const GROUP_MEMBER_TABLE = 'sys_user_grmember';
export const ROLE_HOLDER_TABLE = 'sys_user_has_role';

/** Encoded queries have no quoting, so only names and ids of these forms go into one. */
export const TABLE_NAME = /^[a-z][a-z0-9_]{0,79}$/;
export const COLUMN_PATH = /^[a-z][a-z0-9_]*(\.[a-z][a-z0-9_]*)*$/;
export const SYS_ID = /^[\w.-]{1,32}$/;

/** Roles are kept among the groups. No `sys_id` has a colon, so the two cannot clash. */
export const ROLE_PREFIX = 'role:';

export function tableCollection(table: string): string {
  return `tables.${table}`;
}
