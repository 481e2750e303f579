import type { JSX } from 'preact';
import { ApiError, get, withQuery } from '../api.ts';
import type { Values } from '../api-types.ts';
import type { InCollection } from '../components/collection-picker.tsx';
import { Badge, Loaded } from '../components/feedback.tsx';
import { Card, Empty } from '../components/layout.tsx';
import { Copyable, JsonBlock, Time } from '../components/values.tsx';
import { recordTitle, regoPath } from '../format.ts';
import { useLoad, usePages } from '../hooks.ts';
import { runLink } from '../routes.ts';

interface Revision {
  revision: number;
  at: string;
  cause: { type: string; id: string };
  action: string;
  changes: { path: string; from?: unknown; to?: unknown }[];
}

/** Null for a record that is not published. */
async function loadRecord(path: string): Promise<Values | null> {
  try {
    return await get<Values>(path);
  } catch (error) {
    if (error instanceof ApiError && error.code === 'not_found') return null;
    throw error;
  }
}

function Changes({ changes }: Pick<Revision, 'changes'>): JSX.Element {
  return (
    <dl class="changes">
      {changes.map(({ path, from = null, to = null }) => (
        <div key={path}>
          <dt>{path}</dt>
          <dd>
            {from !== null && <del>{JSON.stringify(from)}</del>} {to !== null && <ins>{JSON.stringify(to)}</ins>}
          </dd>
        </div>
      ))}
    </dl>
  );
}

function HistoryEntry({ connectionId, entry }: { connectionId: number; entry: Revision }): JSX.Element {
  const { revision, at, cause, action, changes } = entry;
  return (
    <li>
      <div class="row">
        <Badge status={action} />
        <Time at={at} exact />
        <span class="muted">
          revision {revision},{' '}
          {cause.type === 'sync' ? <a href={runLink(connectionId, cause.id)}>a sync</a> : cause.type}
        </span>
      </div>
      <Changes changes={changes} />
    </li>
  );
}

export function RecordPage({ connection, collection, id }: InCollection & { id: string }): JSX.Element {
  const path = withQuery(`/connections/${connection.id}/record`, { collection, id });
  const record = useLoad(path, () => loadRecord(path));
  const history = usePages<Revision>(
    withQuery(`/connections/${connection.id}/record-history`, { collection, id, limit: 20 }),
  );
  return (
    <div class="columns">
      <Card title={(record.data && recordTitle(record.data)) ?? id} note="What policies see.">
        <Copyable label="Rego path" text={regoPath(connection, collection, id)} />
        <Loaded from={record}>
          {(value) => (value ? <JsonBlock value={value} /> : <Empty>Policies see no record with this ID.</Empty>)}
        </Loaded>
      </Card>
      <Card title="History" note="Newest first.">
        <Loaded from={history}>
          {(entries) =>
            entries.length === 0 ? (
              <Empty>No change to this record is on file.</Empty>
            ) : (
              <ol class="history">
                {entries.map((entry) => (
                  <HistoryEntry key={entry.revision} connectionId={connection.id} entry={entry} />
                ))}
              </ol>
            )
          }
        </Loaded>
        {history.showMore && (
          <button type="button" class="more" onClick={history.showMore}>
            Show more
          </button>
        )}
      </Card>
    </div>
  );
}
