import type { JSX } from 'preact';
import type { Connection, Delivery, Job, Run } from '../api-types.ts';
import { Badge, Loaded, Notice } from '../components/feedback.tsx';
import { Card, Facts } from '../components/layout.tsx';
import { CHART_RUNS, RunChart } from '../components/run-chart.tsx';
import { PagedTable, Table } from '../components/table.tsx';
import { Copyable, Time } from '../components/values.tsx';
import { count, duration, isUnderWay, regoPath, runSeconds } from '../format.ts';
import { describeSchedule } from '../forms/basics-form.tsx';
import { useGet, usePages } from '../hooks.ts';
import { connectionLink, runLink } from '../routes.ts';

const REFRESH_MS = 15_000;
const BUSY_REFRESH_MS = 2000;

function Summary({ connection }: { connection: Connection }): JSX.Element {
  const { id, last_sync, stale_after } = connection;
  const job = useGet<{ job_status: Job }>(`/connections/${id}/sync-status`, () => REFRESH_MS).data?.job_status;
  return (
    <Card title="Freshness">
      <Facts
        facts={{
          'Rego path': <Copyable label="Rego path" text={regoPath(connection)} />,
          'Last synced': last_sync ? <Time at={last_sync} /> : 'Never',
          Stale: stale_after && <Time at={stale_after} />,
          Schedule: <a href={connectionLink(id, 'settings')}>{describeSchedule(connection)}</a>,
          'Next run': job?.next_run && <Time at={job.next_run} />,
          'Last error': job?.last_error,
        }}
      />
    </Card>
  );
}

function bridgeSummary({ bridge_configured, bridge_reachable }: Delivery): string {
  if (!bridge_configured) return 'No Policy Bridge is set.';
  return bridge_reachable ? 'The Policy Bridge answers.' : 'The Policy Bridge does not answer.';
}

function Engines({ connectionId }: { connectionId: number }): JSX.Element {
  const delivery = useGet<Delivery>(`/connections/${connectionId}/policy-bridge-status`, () => REFRESH_MS);
  const note =
    delivery.data && `The newest revision is ${delivery.data.newest_revision}. ${bridgeSummary(delivery.data)}`;
  return (
    <Card title="Engines" note={note}>
      <Loaded from={delivery}>
        {({ engines, last_error }) => (
          <>
            {last_error && <Notice tone="bad">{last_error}</Notice>}
            <Table
              label="Engines"
              rows={engines}
              empty="No OPA or OPAL client has reported on this connection yet."
              columns={{
                Engine: ({ id, channel, status, last_failure }) => (
                  <>
                    <code>{id}</code>
                    <span class="under">{status === 'failing' ? last_failure?.message : channel}</span>
                  </>
                ),
                Status: ({ status }) => <Badge status={status} />,
                Behind: ({ revisions_behind }) => (revisions_behind ? count(revisions_behind, 'revision') : null),
                Seen: ({ last_seen }) => <Time at={last_seen} />,
              }}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}

function changesOf({ added, changed, removed, error, hold, status }: Run): string | undefined {
  if (status !== 'success') return error ?? hold?.summary;
  const parts = Object.entries({ added, changed, removed }).filter(([, amount]) => amount > 0);
  return parts.map(([what, amount]) => `${amount.toLocaleString('en')} ${what}`).join(', ') || 'No change';
}

function Runs({ connectionId }: { connectionId: number }): JSX.Element {
  const runs = usePages<Run>(`/connections/${connectionId}/sync-runs?limit=${CHART_RUNS}`, (all) =>
    all.some(isUnderWay) ? BUSY_REFRESH_MS : REFRESH_MS,
  );
  return (
    <Card title="Runs" actions={runs.data && <RunChart runs={runs.data.slice(0, CHART_RUNS)} />}>
      <PagedTable
        label="Runs"
        from={runs}
        empty="It has not synced yet."
        columns={{
          Run: (run) => (
            <a href={runLink(connectionId, run.run_id)}>
              <Time at={run.queued_at} exact />
            </a>
          ),
          Status: ({ status }) => <Badge status={status} />,
          Kind: ({ mode, trigger }) => `${mode}, ${trigger}`,
          Outcome: changesOf,
          Took: (run) => run.finished_at && <span class="unbroken">{duration(runSeconds(run) ?? 0)}</span>,
        }}
      />
    </Card>
  );
}

export function Status({ connection }: { connection: Connection }): JSX.Element {
  return (
    <>
      <div class="columns even">
        <Summary connection={connection} />
        <Engines connectionId={connection.id} />
      </div>
      <Runs connectionId={connection.id} />
    </>
  );
}
