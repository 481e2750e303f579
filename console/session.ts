const STORAGE_NAME = 'pipwell-key';

/** Fired on `window` when the key comes or goes. */
export const SESSION_EVENT = 'sessionchange';

/** It lasts as long as the tab, and no other tab sees it. */
export function sessionKey(): string | null {
  return sessionStorage.getItem(STORAGE_NAME);
}

export function signIn(key: string): void {
  sessionStorage.setItem(STORAGE_NAME, key);
  dispatchEvent(new Event(SESSION_EVENT));
}

export function signOut(): void {
  sessionStorage.removeItem(STORAGE_NAME);
  dispatchEvent(new Event(SESSION_EVENT));
}
