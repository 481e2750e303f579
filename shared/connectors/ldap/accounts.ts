import { DAY } from '../../time.ts';
import type { Entry } from './entry.ts';
import { fileTime } from './syntaxes.ts';

export const EXPIRY_ATTRIBUTES = ['accountExpires', 'shadowExpire'];
export const ACCOUNT_ATTRIBUTES = ['userAccountControl', 'nsAccountLock', 'pwdAccountLockedTime', ...EXPIRY_ATTRIBUTES];

const DISABLED_FLAG = 0x2;
/** OpenLDAP's password policy marks an administrator's lock this way. Any other time is a passing lock-out. */
const LOCKED_FOR_GOOD = '000001010000Z';

/** When the account stops working, in Unix milliseconds; infinity if never. */
export function expiryOf(entry: Entry): number {
  const days = Number(entry.text('shadowExpire'));
  return Math.min(fileTime(entry.text('accountExpires')) ?? Infinity, days > 0 ? days * DAY : Infinity);
}

export function canSignIn(entry: Entry, now: number): boolean {
  const flags = Number(entry.text('userAccountControl') ?? 0);
  return (
    Number.isInteger(flags) &&
    (flags & DISABLED_FLAG) === 0 &&
    entry.text('nsAccountLock')?.toLowerCase() !== 'true' &&
    entry.text('pwdAccountLockedTime') !== LOCKED_FOR_GOOD &&
    expiryOf(entry) > now
  );
}
