import type { OktaMethods } from '../processes/okta.ts';
import { type Child, startChild } from './child.ts';

export interface OktaSource extends Child<OktaMethods> {
  url: string;
  token: string;
  connection: object;
}

export function groupCount(users: number): number {
  return Math.ceil(users / 50);
}

/** A generated org, served by a process of its own. */
export async function startOkta(users: number, latencyMs = 0): Promise<OktaSource> {
  const child = startChild<OktaMethods>('okta');
  const connection = await child.call('start', users, latencyMs);
  return { ...child, connection, url: connection.configuration.domain, token: connection.credentials.api_token };
}
