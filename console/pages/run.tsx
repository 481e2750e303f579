import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { call, get, withQuery } from '../api.ts';
import type { Connection, Run, Values } from '../api-types.ts';
import { ConfirmButton } from '../components/controls.tsx';
import { Badge, Failure, Loaded, Notice, Spinner, Warnings } from '../components/feedback.tsx';
import { Card, Facts } from '../components/layout.tsx';
import { Time } from '../components/values.tsx';
import { duration, isUnderWay, recordTitle, runSeconds } from '../format.ts';
import { useAction, useGet, useLoad } from '../hooks.ts';
import { recordLink } from '../routes.ts';

const REFRESH_MS = 700;
const COUNTS = {
  Read: 'records_read',
  Added: 'added',
  Changed: 'changed',
  Removed: 'removed',
  Skipped: 'skipped',
} as const;

type Hold = NonNullable<Run['hold']>;

/** Undefined if it cannot be read, since the id will do. */
function titleOf(connectionId: number, collection: string, id: string): Promise<string | undefined> {
  return get<Values>(withQuery(`/connections/${connectionId}/record`, { collection, id })).then(
    recordTitle,
    () => undefined,
  );
}

/** Names the examples while the run is held. After that they may be gone. */
function Finding(props: { connectionId: number; finding: Hold['findings'][number]; isHeld: boolean }): JSX.Element {
  const { collection, examples, lost, of, message, kind } = props.finding;
  const named = props.isHeld ? examples : [];
  const titles = useLoad(message, () => Promise.all(named.map((id) => titleOf(props.connectionId, collection, id))));
  return (
    <div class="finding">
      <h3>{message}</h3>
      <progress value={lost} max={of} aria-label={message} />
      <ul class="row tight">
        {examples.map((id, index) => (
          <li key={id}>
            <a class="tag" href={recordLink(props.connectionId, collection, id)} title={id}>
              {titles.data?.[index] ?? id}
            </a>
          </li>
        ))}
        {kind !== 'memberships' && lost > examples.length && <li class="muted">and {lost - examples.length} more</li>}
      </ul>
    </div>
  );
}

function HoldCard(props: { connectionId: number; run: Run; hold: Hold; onSettled(): void }): JSX.Element {
  const { connectionId, run, hold } = props;
  const isHeld = run.status === 'held';
  const settle = useAction(async (verdict: 'approve' | 'reject') => {
    await call('POST', `/connections/${connectionId}/sync-runs/${run.run_id}/${verdict}`).finally(props.onSettled);
  });
  return (
    <Card
      title={isHeld ? 'What would go' : 'Why it was held'}
      note={isHeld && 'Nothing has changed yet. Policies see the data from before this run.'}
    >
      {hold.findings.map((finding) => (
        <Finding key={finding.message} connectionId={connectionId} finding={finding} isHeld={isHeld} />
      ))}
      <Failure error={settle.error} />
      {isHeld && (
        <div class="row">
          <ConfirmButton
            look="danger"
            question="Approve this run?"
            consequence={`${hold.summary}. Every engine follows at once.`}
            isBusy={settle.isBusy}
            onClick={() => settle.run('approve')}
          >
            Approve
          </ConfirmButton>
          <ConfirmButton
            question="Reject this run?"
            consequence="The data stays as it is. A later sync that finds the same is held again."
            onClick={() => settle.run('reject')}
          >
            Reject
          </ConfirmButton>
        </div>
      )}
    </Card>
  );
}

function RunCard({ run }: { run: Run }): JSX.Element {
  const seconds = runSeconds(run);
  const { correlation } = run;
  return (
    <Card
      title={run.mode === 'full' ? 'Full sync' : 'Incremental sync'}
      note={run.hold && !run.approved_by && 'These changes have not been made.'}
      actions={
        <span role="status">
          <Badge status={run.status} />
        </span>
      }
    >
      {isUnderWay(run) && <Spinner text="Reading the source…" />}
      {run.error && <Notice tone="bad">{run.error}</Notice>}
      <Warnings warnings={run.warnings} />
      <dl class="figures">
        {Object.entries(COUNTS).map(([name, key]) => (
          <div key={key}>
            <dt>{name}</dt>
            <dd>{run[key].toLocaleString('en')}</dd>
          </div>
        ))}
      </dl>
      <Facts
        facts={{
          Run: <code>{run.run_id}</code>,
          Trigger: run.trigger,
          Queued: <Time at={run.queued_at} exact />,
          Took: seconds === undefined ? null : duration(seconds),
          Revision: run.revision,
          'Approved by': run.approved_by,
          Correlation:
            correlation &&
            `${correlation.matched} matched, ${correlation.unmatched.count} unmatched, ${correlation.ambiguous.count} ambiguous`,
        }}
      />
    </Card>
  );
}

export function RunPage(props: { connection: Connection; runId: string; onChange(): void }): JSX.Element {
  const { connection, runId, onChange } = props;
  const loading = useGet<Run>(
    `/connections/${connection.id}/sync-runs/${runId}`,
    (run) => isUnderWay(run) && REFRESH_MS,
  );
  const status = loading.data?.status;
  // The connection's freshness and its held run follow this run.
  useLayoutEffect(() => status && onChange(), [status, onChange]);
  return (
    <Loaded from={loading}>
      {(run) => (
        <>
          {run.hold && <HoldCard connectionId={connection.id} run={run} hold={run.hold} onSettled={loading.reload} />}
          <RunCard run={run} />
        </>
      )}
    </Loaded>
  );
}
