import type { JSX } from 'preact';
import { get, getAll } from '../api.ts';
import type { Connection, Delivery, Run } from '../api-types.ts';
import { Badge, Loaded, Notice, type Tone } from '../components/feedback.tsx';
import { Card, PageHeading } from '../components/layout.tsx';
import { CHART_RUNS, RunChart } from '../components/run-chart.tsx';
import { Table } from '../components/table.tsx';
import { Time } from '../components/values.tsx';
import { count, freshness } from '../format.ts';
import { describeSchedule } from '../forms/basics-form.tsx';
import { useLoad } from '../hooks.ts';
import { connectionLink, runLink } from '../routes.ts';

const REFRESH_MS = 20_000;
/** Keeps a tenant with many connections under the API's throttle. */
const AT_ONCE = 5;

/** A part that could not be loaded is absent, so that one connection's trouble does not hide the others. */
interface Row {
  connection: Connection;
  runs?: Run[];
  delivery?: Delivery;
}

async function loadRow(connection: Connection): Promise<Row> {
  const [runs, delivery] = await Promise.all([
    get<Run[]>(`/connections/${connection.id}/sync-runs?limit=${CHART_RUNS}`).catch(() => undefined),
    get<Delivery>(`/connections/${connection.id}/policy-bridge-status`).catch(() => undefined),
  ]);
  return { connection, runs, delivery };
}

async function loadRows(): Promise<Row[]> {
  const waiting = (await getAll<Connection>('/connections')).sort((a, b) => a.id - b.id);
  const rows: Row[] = [];
  while (waiting.length > 0) rows.push(...(await Promise.all(waiting.splice(0, AT_ONCE).map(loadRow))));
  return rows;
}

function enginesBehind({ delivery }: Row): Delivery['engines'] {
  return delivery?.engines.filter(({ status }) => status === 'behind' || status === 'failing') ?? [];
}

function Figure({ name, value, tone }: { name: string; value: number | string; tone?: Tone | false }): JSX.Element {
  return (
    <div class={`card ${tone || ''}`}>
      <dt>{name}</dt>
      <dd>{value}</dd>
    </div>
  );
}

function Figures({ rows }: { rows: Row[] }): JSX.Element {
  const fresh = rows.filter(({ connection }) => freshness(connection) === 'fresh').length;
  const failing = rows.filter((row) => row.connection.status === 'error' || row.runs?.[0]?.status === 'failed').length;
  const held = rows.filter(({ connection }) => connection.held_run_id).length;
  const behind = new Set(rows.flatMap(enginesBehind).map(({ id }) => id)).size;
  // With no report, a zero would say that all is well.
  const isKnown = behind > 0 || (rows.every((row) => row.delivery) && rows.some((row) => row.delivery?.engines.length));
  return (
    <dl class="figures">
      <Figure name="Fresh connections" value={`${fresh} of ${rows.length}`} tone={fresh === rows.length && 'good'} />
      <Figure name="Failing connections" value={failing} tone={failing > 0 && 'bad'} />
      <Figure name="Held runs" value={held} tone={held > 0 && 'warn'} />
      <Figure name="Engines behind" value={isKnown ? behind : '–'} tone={behind > 0 && 'warn'} />
    </dl>
  );
}

function HeldRun({ connection: { id, name, held_run_id }, runs }: Row): JSX.Element | null {
  if (!held_run_id) return null;
  const summary = runs?.find((run) => run.run_id === held_run_id)?.hold?.summary;
  return (
    <Notice tone="warn">
      <span>
        <strong>{name}</strong> has a held run{summary && `: ${summary}`}.
      </span>
      <a class="button" href={runLink(id, held_run_id)}>
        Review
      </a>
    </Notice>
  );
}

function Engines(row: Row): JSX.Element {
  if (!row.delivery) return <span class="muted">Could not be loaded</span>;
  const { engines, last_error } = row.delivery;
  const behind = enginesBehind(row).length;
  const current = engines.filter(({ status }) => status === 'current').length;
  if (behind > 0) return <span class="badge warn">{`${behind} of ${engines.length} behind`}</span>;
  if (last_error) return <span class="badge bad">bridge failing</span>;
  if (engines.length === 0) return <span class="muted">None reporting</span>;
  return <span>{`${current} of ${count(engines.length, 'engine')} current`}</span>;
}

const COLUMNS: Record<string, (row: Row) => JSX.Element> = {
  Connection: ({ connection }) => (
    <>
      <a href={connectionLink(connection.id)}>
        <strong>{connection.name}</strong>
      </a>
      <code class="under">{connection.policy_path}</code>
    </>
  ),
  Status: ({ connection }) => <Badge status={freshness(connection)} />,
  'Last synced': ({ connection }) => (
    <>
      {connection.last_sync ? <Time at={connection.last_sync} /> : 'Never'}
      <span class="under">{describeSchedule(connection)}</span>
    </>
  ),
  'Last runs': ({ runs }) => (runs ? <RunChart runs={runs} /> : <span class="muted">Could not be loaded</span>),
  Engines,
};

export function Overview(): JSX.Element {
  const overview = useLoad('overview', loadRows, () => REFRESH_MS);
  const empty = (
    <>
      <p>No source is connected yet, so policies see no data.</p>
      <a class="button primary" href="#/add">
        Add the first connection
      </a>
    </>
  );
  return (
    <>
      <PageHeading title="Overview" note="How current the data behind your policies is." />
      <Loaded from={overview}>
        {(rows) => (
          <>
            {rows.length > 0 && <Figures rows={rows} />}
            {rows.map((row) => (
              <HeldRun key={row.connection.id} {...row} />
            ))}
            <Card title="Connections">
              <Table label="Connections" rows={rows} columns={COLUMNS} empty={empty} />
            </Card>
          </>
        )}
      </Loaded>
    </>
  );
}
