import type { Command } from 'commander';
import type * as z from 'zod';
import type { healthSchema } from '../../shared/connections/live-checks.ts';
import type { ConnectionView } from '../../shared/connections/view.ts';
import { CONNECTION_HELP, type Context, listConnections, pickConnection } from '../context.ts';
import { EXIT } from '../failure.ts';
import { table } from '../output.ts';

type Health = z.infer<typeof healthSchema>;

const NO_CONNECTIONS = 'There are no connections. Add some with `pipwell apply FILE`, or in the console.';

function stateOf({ status, held_run_id, stale_after }: ConnectionView): string {
  const isStale = stale_after !== null && Date.parse(stale_after) < Date.now();
  return [status, held_run_id && 'held', isStale && 'stale'].filter(Boolean).join(', ');
}

async function list({ connect, output }: Context): Promise<void> {
  const connections = await listConnections(await connect());
  const rows = connections.map((one) => [one.id, one.name, stateOf(one), one.last_sync, `data.${one.policy_path}`]);
  output.result(connections, rows.length ? table(['ID', 'NAME', 'STATUS', 'LAST SYNC', 'PATH'], rows) : NO_CONNECTIONS);
}

async function test(context: Context, wanted: string[]): Promise<void> {
  const client = await context.connect();
  const all = await listConnections(client);
  const results: Health[] = [];
  for (const { id, name } of wanted.length ? wanted.map((one) => pickConnection(all, one)) : all) {
    const health = await client.call<Health>('GET', `/connections/${id}/health`);
    results.push(health);
    context.output.text(`${name}: ${health.status} (${health.response_time} s). ${health.error ?? ''}`.trimEnd());
    if (health.error !== null) context.exitCode = EXIT.failed;
  }
  context.output.result(results, all.length ? '' : NO_CONNECTIONS);
}

export function addConnectionCommands(program: Command, context: Context): void {
  program
    .command('list')
    .description('list the connections')
    .action(() => list(context));
  program
    .command('test')
    .description('call the sources with their stored credentials')
    .argument('[connections...]', `${CONNECTION_HELP}; default: all`)
    .action((wanted: string[]) => test(context, wanted));
}
