import type { Context } from '../context.ts';
import { describeChange } from '../output.ts';
import { carryOut } from './carry-out.ts';
import { readDeclarations } from './declarations.ts';
import { makePlan, type Outcome } from './plan.ts';
import { SourceFile } from './source-file.ts';
import { Variables } from './variables.ts';

export interface ApplyOptions {
  dryRun?: boolean;
  prune?: boolean;
}

const WORDING = {
  create: { sign: '+', planned: 'to create', done: 'created' },
  update: { sign: '~', planned: 'to update', done: 'updated' },
  delete: { sign: '-', planned: 'to delete', done: 'deleted' },
  none: { sign: '=', planned: 'unchanged', done: 'unchanged' },
};

function describeOutcome({ action, name, id, policy_path, changes, warnings }: Outcome): string {
  const place = id === undefined ? '' : ` (connection ${id}, data.${policy_path})`;
  return [
    `${WORDING[action].sign} ${name}${place}`,
    ...changes.map((change) => (change.path === 'credentials' ? 'credentials: replaced' : describeChange(change))),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ].join('\n    ');
}

function summarize(outcomes: Outcome[], dryRun: boolean): string {
  const counts = Object.entries(WORDING).map(
    ([action, { planned, done }]) =>
      `${outcomes.filter((outcome) => outcome.action === action).length} ${dryRun ? planned : done}`,
  );
  const ending = dryRun
    ? 'Nothing was changed, and credentials were not compared.'
    : 'Published data follows at the next sync.';
  return `${counts.join(', ')}. ${ending}`;
}

export async function apply(context: Context, name: string, options: ApplyOptions): Promise<void> {
  const { output } = context;
  const { dryRun = false, prune = false } = options;
  const file = await SourceFile.read(name);
  const variables = new Variables(context.env);
  const declarations = readDeclarations(file, variables);
  const client = await context.connect();
  const { steps, unlisted, ids } = await makePlan({ client, file, variables, declarations, prune });

  const outcomes: Outcome[] = [];
  function show(outcome: Outcome): void {
    outcomes.push(outcome);
    output.text(describeOutcome(outcome));
  }

  output.text(`${dryRun ? 'Plan for' : 'Applying to'} ${client.url}`);
  for (const step of steps) show(dryRun ? step.outcome : await carryOut({ client, file, ids }, step));
  // Last, so that a failure on the way deletes nothing.
  for (const connection of unlisted) {
    const { id, policy_path } = connection;
    if (prune && !dryRun) await client.call('DELETE', `/connections/${id}`);
    const warnings = prune ? [] : ['It is not in the file. --prune deletes it.'];
    show({ action: prune ? 'delete' : 'none', name: connection.name, id, policy_path, changes: [], warnings });
  }
  output.result({ dry_run: dryRun, connections: outcomes }, summarize(outcomes, dryRun));
}
