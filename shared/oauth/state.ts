import { randomSecret, sha256 } from '../access/secret-text.ts';
import { Problem } from '../api/problem.ts';
import { ConflictError, type Key, type Services } from '../platform/ports.ts';
import { MINUTE } from '../time.ts';
import { seal, unseal } from './sealing.ts';
import type { Slot } from './token-store.ts';

const STATE_LIFETIME = 10 * MINUTE;

/** What the start of a browser flow leaves for its end. */
interface PendingFlow {
  verifier: string;
  redirectUri: string;
  actor: string;
}

interface StateItem {
  /** Absent once the state has been used. */
  sealed?: string;
}

export function invalidState(): Problem {
  return new Problem(
    400,
    'invalid_state',
    'The state is unknown, has expired, was used before or belongs to another connection. Start the authorization again.',
  );
}

function stateKey(slot: Slot, state: string): Key {
  return { partition: slot.key.partition, sort: `state#${sha256(state)}` };
}

/** A browser brings back nothing but the state, so the state says which connection to look under. */
export function connectionIdOf(state: string): number | undefined {
  const id = /^(\d{1,15})-/.exec(state)?.[1];
  return id === undefined ? undefined : Number(id);
}

/** The state is tied to the slot, so it dies with a change of credentials or token URL. */
export async function issueState(
  services: Services,
  connectionId: number,
  slot: Slot,
  flow: PendingFlow,
): Promise<string> {
  const state = `${connectionId}-${randomSecret()}`;
  const sealed = seal(slot.tokenKey, slot.key.sort + state, flow);
  await services.table.put<StateItem>(
    stateKey(slot, state),
    { sealed },
    { expiresAt: services.clock.now() + STATE_LIFETIME },
  );
  return state;
}

/** Succeeds once for each state, however many callers race. */
export async function spendState(services: Services, slot: Slot, state: string): Promise<PendingFlow> {
  const item = await services.table.get<StateItem>(stateKey(slot, state));
  const flow = unseal<PendingFlow>(slot.tokenKey, slot.key.sort + state, item?.value.sealed);
  if (!item || !flow) throw invalidState();
  try {
    await services.table.put<StateItem>(
      item.key,
      {},
      { ifVersion: item.version, expiresAt: services.clock.now() + STATE_LIFETIME },
    );
  } catch (error) {
    throw error instanceof ConflictError ? invalidState() : error;
  }
  return flow;
}
