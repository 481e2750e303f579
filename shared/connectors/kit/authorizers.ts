import type { Authorizer } from '../../outbound/contract.ts';

/** The same headers on every request. */
export function staticAuthorizer(headers: Record<string, string>): Authorizer {
  return { headers: async () => headers };
}

export function bearerAuthorizer(token: string): Authorizer {
  return staticAuthorizer({ authorization: `Bearer ${token}` });
}

export function basicAuthorizer(username: string, password: string): Authorizer {
  return staticAuthorizer({ authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` });
}
