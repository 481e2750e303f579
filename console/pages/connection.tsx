import type { JSX } from 'preact';
import { get } from '../api.ts';
import type { Connection, Health } from '../api-types.ts';
import { Button } from '../components/controls.tsx';
import { Badge, Failure, Loaded, Notice, toneOf } from '../components/feedback.tsx';
import { Empty, PageHeading } from '../components/layout.tsx';
import { SyncButton } from '../components/sync-button.tsx';
import { duration, freshness } from '../format.ts';
import { useAction, useGet } from '../hooks.ts';
import { connectionLink, type Place, runLink } from '../routes.ts';
import { Catalogue } from './catalogue.tsx';
import { Mappings } from './mappings.tsx';
import { RecordPage } from './record.tsx';
import { Records } from './records.tsx';
import { RunPage } from './run.tsx';
import { Settings } from './settings.tsx';
import { Status } from './status.tsx';
import { WebhookEvents } from './webhook-events.tsx';

const REFRESH_MS = 15_000;
const TABS = {
  '': 'Status',
  records: 'Records',
  mappings: 'Mappings',
  catalogue: 'Catalogue',
  webhooks: 'Webhooks',
  settings: 'Settings',
};
/** The tab that a page without one of its own belongs to. */
const PARENT_TABS: Record<string, string> = { runs: '', record: 'records' };

interface Props {
  connection: Connection;
  place: Place;
  onChange(): void;
}

function tabAt({ connection, place: { segments, query }, onChange }: Props): JSX.Element {
  const [tab, runId] = segments;
  const collection = query.collection ?? connection.collections[0] ?? '';
  const inCollection = { connection, collection };
  if (tab === undefined) return <Status connection={connection} />;
  if (tab === 'runs' && runId) return <RunPage key={runId} connection={connection} runId={runId} onChange={onChange} />;
  if (tab === 'records') return <Records {...inCollection} />;
  if (tab === 'record' && query.id) return <RecordPage {...inCollection} id={query.id} />;
  if (tab === 'mappings') return <Mappings {...inCollection} />;
  if (tab === 'catalogue') return <Catalogue connection={connection} table={query.table} />;
  if (tab === 'webhooks') return <WebhookEvents connection={connection} />;
  if (tab === 'settings') return <Settings connection={connection} onChange={onChange} />;
  return <Empty>A connection has no such page.</Empty>;
}

function Frame(props: Props): JSX.Element {
  const { connection, place } = props;
  const { id, held_run_id, status_detail } = connection;
  const [page = '', runId] = place.segments;
  const health = useAction(() => get<Health>(`/connections/${id}/health`));
  const actions = (
    <>
      <Button isBusy={health.isBusy} onClick={health.run}>
        Check health
      </Button>
      <SyncButton connectionId={id} />
    </>
  );
  return (
    <>
      <PageHeading title={connection.name} note={connection.description} actions={actions}>
        <Badge status={freshness(connection)} />
      </PageHeading>
      <Failure error={health.error} />
      {health.result && (
        <Notice tone={toneOf(health.result.status)}>
          The source is {health.result.status} ({duration(health.result.response_time)}). {health.result.error}
        </Notice>
      )}
      {status_detail && <Notice tone="bad">{status_detail}</Notice>}
      {held_run_id && held_run_id !== runId && (
        <Notice tone="warn">
          <span>A run is held, because it would remove too much.</span>
          <a class="button" href={runLink(id, held_run_id)}>
            Review
          </a>
        </Notice>
      )}
      <nav class="tabs" aria-label="Connection">
        {Object.entries(TABS).map(([tab, title]) => (
          <a key={tab} href={connectionLink(id, tab)} aria-current={tab === (PARENT_TABS[page] ?? page) && 'page'}>
            {title}
          </a>
        ))}
      </nav>
      {tabAt(props)}
    </>
  );
}

export function ConnectionPage({ id, place }: { id: string; place: Place }): JSX.Element {
  const loading = useGet<Connection>(`/connections/${id}`, () => REFRESH_MS);
  return (
    <Loaded from={loading}>
      {(connection) => <Frame connection={connection} place={place} onChange={loading.reload} />}
    </Loaded>
  );
}
