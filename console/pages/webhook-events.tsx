import type { JSX } from 'preact';
import { call } from '../api.ts';
import type { Connection } from '../api-types.ts';
import { Button } from '../components/controls.tsx';
import { Badge, Failure, Notice } from '../components/feedback.tsx';
import { Card, Empty } from '../components/layout.tsx';
import { PagedTable } from '../components/table.tsx';
import { Copyable, Time } from '../components/values.tsx';
import { count } from '../format.ts';
import { useAction, usePages } from '../hooks.ts';
import { recordLink } from '../routes.ts';

const REFRESH_MS = 10_000;
const BUSY_REFRESH_MS = 1000;

interface WebhookEvent {
  event_id: string;
  event_type: string;
  records: { collection: string; id: string }[];
  received_at: string;
  status: string;
  attempts: number;
  revision: number | null;
  error: string | null;
}

function Events({ connectionId }: { connectionId: number }): JSX.Element {
  const path = `/connections/${connectionId}/webhook-events`;
  const events = usePages<WebhookEvent>(`${path}?limit=50`, (all) =>
    all.some(({ status }) => status === 'queued') ? BUSY_REFRESH_MS : REFRESH_MS,
  );
  const replay = useAction(({ event_id }: WebhookEvent) =>
    call<WebhookEvent>('POST', `${path}/${encodeURIComponent(event_id)}/replay`).finally(events.reload),
  );
  return (
    <Card title="Events" note="The last 14 days. A replay reads the event's records from the source again.">
      <Failure error={replay.error} />
      {replay.result && <Notice tone="good">The event {replay.result.event_type} was queued again.</Notice>}
      <PagedTable
        label="Webhook events"
        from={events}
        empty="No event has arrived."
        columns={{
          Received: ({ received_at }) => <Time at={received_at} exact />,
          Event: ({ event_type }) => <code>{event_type}</code>,
          Records: ({ records }) => (
            <span class="row tight">
              {records.map(({ collection, id }) => (
                <a key={`${collection}/${id}`} class="tag" href={recordLink(connectionId, collection, id)}>
                  {id}
                </a>
              ))}
            </span>
          ),
          Status: ({ status, attempts, error }) => (
            <>
              <Badge status={status} />
              <span class="under">{error ?? (attempts > 1 && count(attempts, 'attempt'))}</span>
            </>
          ),
          Revision: ({ revision }) => revision,
          Action: (event) => <Button onClick={() => replay.run(event)}>Replay</Button>,
        }}
      />
    </Card>
  );
}

export function WebhookEvents({ connection: { id, webhook_url } }: { connection: Connection }): JSX.Element {
  if (!webhook_url) return <Empty>This provider sends no webhooks. Its changes arrive with each sync.</Empty>;
  return (
    <>
      <Card title="Webhook URL" note="If its secret is lost, set a new one in Settings, under More options.">
        <Copyable label="webhook URL" text={webhook_url} />
      </Card>
      <Events connectionId={id} />
    </>
  );
}
