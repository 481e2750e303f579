import { type Command, Option } from 'commander';
import type { RunView } from '../../shared/sync/views.ts';
import {
  CONNECTION_HELP,
  type Context,
  connectionId,
  listConnections,
  pickConnection,
  positiveInteger,
} from '../context.ts';
import { EXIT, Failure } from '../failure.ts';
import { type ConnectionRun, describeRun, exitCodeOf, followRun, runPath } from '../follow-run.ts';
import { table } from '../output.ts';

interface SyncOptions {
  all?: boolean;
  incremental?: boolean;
  wait: boolean;
  timeout: number;
}

async function sync(context: Context, wanted: string[], options: SyncOptions): Promise<void> {
  if (wanted.length > 0 === Boolean(options.all)) {
    throw new Failure('Either name the connections to sync, or give --all.', EXIT.wrongInput);
  }
  const { output } = context;
  const client = await context.connect();
  const all = await listConnections(client);
  const chosen = options.all
    ? all.filter(({ status }) => status !== 'disabled')
    : wanted.map((one) => pickConnection(all, one));
  const query = { mode: options.incremental ? 'incremental' : 'full' };

  const started: { connection_id: number; run_id: string }[] = [];
  const ended: ConnectionRun[] = [];
  // One after another, so that a correlated connection finds the users of the one before it.
  for (const { id, name } of chosen) {
    const { run_id } = await client.call<{ run_id: string }>('POST', `/connections/${id}/trigger-sync`, { query });
    started.push({ connection_id: id, run_id });
    const followed = { label: name, connectionId: id, runId: run_id, timeoutSeconds: options.timeout };
    if (options.wait) ended.push(await followRun(client, output, followed));
    else output.text(`${name}: queued as ${run_id}.`);
  }
  output.result(options.wait ? ended : started, chosen.length ? '' : 'There is no connection to sync.');
  context.exitCode = exitCodeOf(ended);
}

async function listRuns({ connect, output }: Context, wanted: string, limit: number): Promise<void> {
  const client = await connect();
  const id = await connectionId(client, wanted);
  const runs = await client.list<RunView>(`/connections/${id}/sync-runs`, {}, limit);
  const overview = table(
    ['RUN', 'STATUS', 'MODE', 'STARTED', 'ADDED', 'CHANGED', 'REMOVED', 'ERROR'],
    runs.map((run) => [
      run.run_id,
      run.status,
      run.mode,
      run.started_at,
      run.added,
      run.changed,
      run.removed,
      run.error,
    ]),
  );
  const held = runs.filter(({ status }) => status === 'held');
  const holds = held.map((run) => `${run.run_id}: ${describeRun({ ...run, connection_id: id })}`);
  output.result(runs, [overview, ...holds].join('\n\n'));
}

async function approve(context: Context, wanted: string, runId: string, timeoutSeconds: number): Promise<void> {
  const client = await context.connect();
  const id = await connectionId(client, wanted);
  await client.call('POST', `${runPath(id, runId)}/approve`);
  const run = await followRun(client, context.output, { label: runId, connectionId: id, runId, timeoutSeconds });
  context.output.result(run, '');
  context.exitCode = exitCodeOf([run]);
}

async function reject({ connect, output }: Context, wanted: string, runId: string): Promise<void> {
  const client = await connect();
  const run = await client.call('POST', `${runPath(await connectionId(client, wanted), runId)}/reject`);
  output.result(run, `${runId}: rejected. The published data stays as it was.`);
}

export function addRunCommands(program: Command, context: Context): void {
  const timeout = new Option('--timeout <seconds>', 'how long to wait for a run')
    .argParser(positiveInteger)
    .default(3600);
  program
    .command('sync')
    .description('sync connections and show the progress')
    .argument('[connections...]', CONNECTION_HELP)
    .option('--all', 'every connection that is not disabled')
    .option('--incremental', 'read only what has changed')
    .option('--no-wait', 'only queue the runs')
    .addOption(timeout)
    .action((wanted: string[], options: SyncOptions) => sync(context, wanted, options));
  program
    .command('runs')
    .description("list a connection's runs, and what a held one would remove")
    .argument('<connection>', CONNECTION_HELP)
    .option('--limit <count>', 'how many, newest first', positiveInteger, 10)
    .action((wanted: string, { limit }: { limit: number }) => listRuns(context, wanted, limit));
  // The run must be named, since a newer one that removes more may have taken the place of the one that was reviewed.
  program
    .command('approve')
    .description('publish a held run')
    .argument('<connection>', CONNECTION_HELP)
    .argument('<run>', 'its id, from `pipwell runs`')
    .addOption(timeout)
    .action((wanted: string, runId: string, options: { timeout: number }) =>
      approve(context, wanted, runId, options.timeout),
    );
  program
    .command('reject')
    .description('drop a held run')
    .argument('<connection>', CONNECTION_HELP)
    .argument('<run>', 'its id, from `pipwell runs`')
    .action((wanted: string, runId: string) => reject(context, wanted, runId));
}
