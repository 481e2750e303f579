import { createHmac, randomUUID } from 'node:crypto';
import { canonicalJson } from '../json.ts';
import { backOff, updateItem } from '../platform/items.ts';
import type { Key, Services, Table } from '../platform/ports.ts';
import { SECOND } from '../time.ts';
import type { OAuthProfile } from './contract.ts';
import { seal, unseal } from './sealing.ts';
import { EXCHANGE_TIMEOUT, type Tokens } from './token-endpoint.ts';

/** Outlasts any exchange, so that only a refresher that died loses its lease. */
const LEASE_LENGTH = EXCHANGE_TIMEOUT + 15 * SECOND;
const LEASE_POLL = 100;
const SAVE_ATTEMPTS = 8;

/** Where the tokens of one grant are kept. */
export interface Slot {
  key: Key;
  tokenKey: string;
}

interface TokenItem {
  sealed?: string;
  lease?: { holder: string; until: number };
}

/**
 * The slot depends on the key, the client and the grant. After a change to any of them the old tokens
 * are never sent anywhere, and a worker that still runs on the old settings cannot overwrite the new ones.
 */
export function slotFor(connectionId: number, tokenKey: string, profile: OAuthProfile): Slot {
  const { tokenUrl, clientId, grant, scopes } = profile;
  const request = grant.type === 'refresh_token' ? grant.type : { grant, scopes };
  const digest = createHmac('sha256', tokenKey).update(canonicalJson({ tokenUrl, clientId, request })).digest('hex');
  return { key: { partition: `oauth#${connectionId}`, sort: `tokens#${digest.slice(0, 32)}` }, tokenKey };
}

function open(slot: Slot, item?: TokenItem): Tokens | undefined {
  return unseal<Tokens>(slot.tokenKey, slot.key.sort, item?.sealed);
}

export async function readTokens(services: Services, slot: Slot): Promise<Tokens | undefined> {
  return open(slot, (await services.table.get<TokenItem>(slot.key))?.value);
}

/** Stores the tokens of a new authorization. They win over a refresh that is under way. */
export async function writeTokens(services: Services, slot: Slot, tokens: Tokens): Promise<void> {
  await services.table.put<TokenItem>(slot.key, { sealed: seal(slot.tokenKey, slot.key.sort, tokens) });
}

/** Tries hard: a rotated refresh token that is lost takes a person to replace. */
async function saveRenewed(services: Services, slot: Slot, leased: TokenItem, tokens: Tokens): Promise<Tokens> {
  const renewed = { sealed: seal(slot.tokenKey, slot.key.sort, tokens) };
  for (let attempt = 1; ; attempt++) {
    try {
      const standing = await updateItem<TokenItem>(services, slot.key, (item) =>
        item && item.sealed === leased.sealed ? renewed : undefined,
      );
      return open(slot, standing) ?? tokens;
    } catch (error) {
      if (attempt === SAVE_ATTEMPTS) throw error;
      await backOff(services, attempt);
    }
  }
}

type Renew = (stored?: Tokens) => Promise<Tokens>;

async function renewUnderLease(
  services: Services,
  slot: Slot,
  stale: Tokens | undefined,
  renew: Renew,
): Promise<Tokens> {
  const holder = randomUUID();
  function newerTokens(item?: TokenItem): Tokens | undefined {
    const tokens = open(slot, item);
    if (!tokens || services.clock.now() >= tokens.expiresAt) return undefined;
    return tokens.accessToken === stale?.accessToken && tokens.expiresAt === stale.expiresAt ? undefined : tokens;
  }

  for (;;) {
    const item = await updateItem<TokenItem>(services, slot.key, (current) => {
      const now = services.clock.now();
      if (newerTokens(current) || now < (current?.lease?.until ?? 0)) return undefined;
      return { ...current, lease: { holder, until: now + LEASE_LENGTH } };
    });
    if (item?.lease?.holder === holder) {
      const tokens = await renew(open(slot, item)).catch(async (error) => {
        await updateItem<TokenItem>(services, slot.key, (current) =>
          current?.lease?.holder === holder ? { sealed: current.sealed } : undefined,
        );
        throw error;
      });
      return saveRenewed(services, slot, item, tokens);
    }
    const newer = newerTokens(item);
    if (newer) return newer;
    await services.clock.sleep(LEASE_POLL);
  }
}

/** Callers in one process share a renewal, and spare the table their polling. */
const renewals = new WeakMap<Table, Map<string, Promise<Tokens>>>();

/**
 * Tokens newer than `stale`: someone else's, or else those from `renew`. That runs in one process at a
 * time, on the tokens stored at that moment, and its result is stored before anyone gets it.
 */
export function replaceTokens(
  services: Services,
  slot: Slot,
  stale: Tokens | undefined,
  renew: Renew,
): Promise<Tokens> {
  const running = renewals.get(services.table) ?? new Map<string, Promise<Tokens>>();
  renewals.set(services.table, running);
  const name = `${slot.key.partition}/${slot.key.sort}/${stale?.expiresAt}`;
  const renewal =
    running.get(name) ?? renewUnderLease(services, slot, stale, renew).finally(() => running.delete(name));
  running.set(name, renewal);
  return renewal;
}
