import type { Command } from 'commander';
import type { HistoryEntry } from '../../shared/ledger/history.ts';
import { CONNECTION_HELP, type Context, connectionId, positiveInteger } from '../context.ts';
import { describeChange } from '../output.ts';

function describeEntry({ revision, at, action, cause, changes }: HistoryEntry): string {
  const head = `${at}  revision ${revision}: ${action} by ${cause.type} ${cause.id}`;
  return [head, ...changes.map(describeChange)].join('\n  ');
}

function recordCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .argument('<connection>', CONNECTION_HELP)
    .argument('<collection>', 'such as users or tables.documents')
    .argument('<id>', "the record's id");
}

export function addRecordCommands(program: Command, { connect, output }: Context): void {
  recordCommand(program, 'record')
    .description('show a record as policies see it')
    .option('--live', 'ask the source, through the cache')
    .option('--fresh', 'ask the source, with no cache')
    .action(async (wanted: string, collection: string, id: string, mode: { live?: true; fresh?: true }) => {
      const client = await connect();
      const path = `/connections/${await connectionId(client, wanted)}/record`;
      output.result(await client.call('GET', path, { query: { collection, id, ...mode } }));
    });

  recordCommand(program, 'history')
    .description('show how a record has changed')
    .option('--limit <count>', 'how many changes, newest first', positiveInteger, 20)
    .action(async (wanted: string, collection: string, id: string, { limit }: { limit: number }) => {
      const client = await connect();
      const path = `/connections/${await connectionId(client, wanted)}/record-history`;
      const entries = await client.list<HistoryEntry>(path, { collection, id }, limit);
      output.result(entries, entries.map(describeEntry).join('\n') || 'The history holds no change to this record.');
    });
}
