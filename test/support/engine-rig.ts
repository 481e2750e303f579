import { afterAll, expect } from 'vitest';
import { eventually } from './eventually.ts';

/** Allows members of `input.group`, at whichever connection `input.source` names. */
export const GROUP_POLICY = `package authz
import rego.v1

default allow := false

allow if input.group in data.policy_data[input.source].identity.users[input.user].groups
`;

/** Gives a function that keeps hold of a started server, to stop it when the file's tests are over. */
export function stopAfterAll() {
  const started = [];
  afterAll(async () => {
    const results = await Promise.allSettled(started.map((server) => (server.stop ?? server.close)()));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  });
  return async (starting) => {
    started.push(await starting);
    return starting;
  };
}

export function decision(opa, { namespace }, user: string, group: string) {
  return opa.query('authz/allow', { source: namespace, user, group });
}

export function untilDecision(opa, connection, user: string, group: string, expected: boolean) {
  return eventually(async () => expect(await decision(opa, connection, user, group)).toBe(expected));
}

/** What an OPA holds of a connection, without the mark of a whole load. */
export async function heldBy(opa, { policy_path }) {
  const { _meta, ...data } = (await opa.query(policy_path.replaceAll('.', '/'))) ?? {};
  return data;
}

export function untilCurrent(stack, opa, connection, options?) {
  return eventually(async () => expect(await heldBy(opa, connection)).toEqual(await stack.data(connection.id)), {
    interval: 250,
    ...options,
  });
}
