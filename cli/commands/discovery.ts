import type { Command } from 'commander';
import type { Entry } from '../../shared/discovery/catalogue.ts';
import { CONNECTION_HELP, type Context, connectionId, positiveInteger } from '../context.ts';
import { table } from '../output.ts';

interface Discovery {
  status: 'done' | 'running';
  tables: number;
  fields: number;
  warnings: string[];
}

interface SearchOptions {
  connection?: string;
  limit: number;
}

async function discover({ connect, output }: Context, wanted: string): Promise<void> {
  const client = await connect();
  const found = await client.call<Discovery>('POST', `/connections/${await connectionId(client, wanted)}/discover`);
  const summary =
    found.status === 'done'
      ? `Found ${found.fields} fields in ${found.tables} tables.`
      : 'Discovery goes on in the background.';
  output.result(found, [summary, ...found.warnings.map((warning) => `Warning: ${warning}`)].join('\n'));
}

async function search({ connect, output }: Context, query: string, options: SearchOptions): Promise<void> {
  const client = await connect();
  const id = options.connection === undefined ? undefined : await connectionId(client, options.connection);
  const body = { query, connection_id: id, limit: options.limit };
  const reply = await client.call<{ results: Entry[] }>('POST', '/search-metadata', { body });
  const rows = reply.results.map((one) => [
    one.connection_id,
    one.table,
    one.column,
    one.friendly_name,
    one.sensitivity,
  ]);
  output.result(
    reply,
    rows.length
      ? table(['CONNECTION', 'TABLE', 'COLUMN', 'NAME', 'SENSITIVITY'], rows)
      : 'No field matches. Search covers the connections on which `pipwell discover` has run.',
  );
}

export function addDiscoveryCommands(program: Command, context: Context): void {
  program
    .command('discover')
    .description("read a source's schema into the catalogue")
    .argument('<connection>', CONNECTION_HELP)
    .action((wanted: string) => discover(context, wanted));
  program
    .command('search')
    .description('find fields in the catalogue')
    .argument('<words...>', 'a question in plain language')
    .option('--connection <connection>', CONNECTION_HELP)
    .option('--limit <count>', 'how many, best first', positiveInteger, 10)
    .action((words: string[], options: SearchOptions) => search(context, words.join(' '), options));
}
