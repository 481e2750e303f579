import { setTimeout as sleep } from 'node:timers/promises';
import type { RunView } from '../shared/sync/views.ts';
import { SECOND } from '../shared/time.ts';
import type { Client } from './client.ts';
import { EXIT, type ExitCode } from './failure.ts';
import type { Output } from './output.ts';

const FIRST_PAUSE = SECOND / 20;
const LONGEST_PAUSE = 2 * SECOND;

export interface ConnectionRun extends RunView {
  connection_id: number;
}

interface FollowedRun {
  label: string;
  connectionId: number;
  runId: string;
  timeoutSeconds: number;
}

export function runPath(connectionId: number, runId: string): string {
  return `/connections/${connectionId}/sync-runs/${encodeURIComponent(runId)}`;
}

function isUnderWay({ status }: RunView): boolean {
  return status === 'queued' || status === 'running';
}

/** Shows a run's progress, then its outcome. Gives the run once it has ended or the time is up. */
export async function followRun(client: Client, output: Output, followed: FollowedRun): Promise<ConnectionRun> {
  const { label, connectionId, runId, timeoutSeconds } = followed;
  const deadline = Date.now() + timeoutSeconds * SECOND;
  for (let pause = FIRST_PAUSE; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    const run = { ...(await client.call<RunView>('GET', runPath(connectionId, runId))), connection_id: connectionId };
    if (!isUnderWay(run) || Date.now() >= deadline) {
      output.text(`${label}: ${describeRun(run)}`);
      return run;
    }
    output.progress([`${label}: ${run.status}, ${run.records_read} read`, ...run.warnings].join('. '));
    await sleep(pause);
  }
}

export function describeRun(run: ConnectionRun): string {
  const { status, records_read, added, changed, removed, skipped } = run;
  if (isUnderWay(run)) return `still ${status}. The run goes on; see \`pipwell runs ${run.connection_id}\`.`;
  const counts = `${records_read} read, ${added} added, ${changed} changed, ${removed} removed, ${skipped} skipped.`;
  const details = [...run.warnings.map((warning) => `Warning: ${warning}`), ...holdDetails(run)];
  return [`${status}. ${status === 'failed' ? run.error : counts}`, ...details].join('\n  ');
}

function holdDetails({ status, hold, connection_id, run_id }: ConnectionRun): string[] {
  if (status !== 'held') return [];
  return [
    ...(hold?.findings ?? []).map(({ message, examples }) => `${message} (such as ${examples.join(', ')})`),
    'Nothing was published. Settle it with one of:',
    `  pipwell approve ${connection_id} ${run_id}`,
    `  pipwell reject ${connection_id} ${run_id}`,
  ];
}

export function exitCodeOf(runs: RunView[]): ExitCode {
  const unsuccessful = runs.filter(({ status }) => status !== 'success');
  if (unsuccessful.length === 0) return EXIT.done;
  return unsuccessful.every(({ status }) => status === 'held') ? EXIT.held : EXIT.failed;
}
