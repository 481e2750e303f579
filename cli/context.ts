import { InvalidArgumentError } from 'commander';
import type { ConnectionView } from '../shared/connections/view.ts';
import type { Client } from './client.ts';
import { EXIT, type ExitCode, Failure } from './failure.ts';
import type { Output } from './output.ts';

/** What every command works with. */
export interface Context {
  env: NodeJS.ProcessEnv;
  output: Output;
  exitCode: ExitCode;
  connect(): Promise<Client>;
}

export const CONNECTION_HELP = "a connection's id, name or provider";

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

export function listConnections(client: Client): Promise<ConnectionView[]> {
  return client.list('/connections');
}

export function pickConnection(connections: ConnectionView[], wanted: string): ConnectionView {
  const matchesBy = (['id', 'name', 'provider'] as const).map((field) =>
    connections.filter((connection) => String(connection[field]) === wanted),
  );
  const [match, ...others] = matchesBy.find((matches) => matches.length > 0) ?? [];
  if (!match) throw new Failure(`There is no connection "${wanted}". \`pipwell list\` shows them.`, EXIT.wrongInput);
  if (others.length > 0) {
    const ids = [match, ...others].map(({ id }) => id).join(', ');
    throw new Failure(`"${wanted}" fits the connections ${ids}. Give one of these ids.`, EXIT.wrongInput);
  }
  return match;
}

/** An id needs no listing, so it also works with a key that has only the scope `data`. */
export async function connectionId(client: Client, wanted: string): Promise<number> {
  return /^\d+$/.test(wanted) ? Number(wanted) : pickConnection(await listConnections(client), wanted).id;
}
