import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { ApiError, get } from '../api.ts';
import type { Values } from '../api-types.ts';
import { CollectionPicker, type InCollection } from '../components/collection-picker.tsx';
import { Button, Field, Form } from '../components/controls.tsx';
import { Loaded } from '../components/feedback.tsx';
import { Empty } from '../components/layout.tsx';
import { Table } from '../components/table.tsx';
import { collectionKeys, count, recordTitle } from '../format.ts';
import { valueAt } from '../forms/schema-fields.ts';
import { useLoad } from '../hooks.ts';
import { navigate, recordLink } from '../routes.ts';

const MAX_SHOWN = 50;

/** Null if it is too large for one reply. */
async function loadDocument(connectionId: number): Promise<Values | null> {
  try {
    return (await get<{ data: Values }>(`/connections/${connectionId}/data-snapshot`)).data;
  } catch (error) {
    if (error instanceof ApiError && error.code === 'too_large') return null;
    throw error;
  }
}

function Matches({
  connection,
  collection,
  data,
  filter,
}: InCollection & { data: Values; filter: string }): JSX.Element {
  const records = useMemo(() => {
    const byId = (valueAt(data, collectionKeys(collection)) ?? {}) as Record<string, Values>;
    return Object.entries(byId)
      .map(([id, record]) => ({ id, record, text: `${id} ${JSON.stringify(record)}`.toLowerCase() }))
      .sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }));
  }, [data, collection]);
  const matches = records.filter(({ text }) => text.includes(filter.trim().toLowerCase()));
  const hasEmails = records.some(({ record }) => typeof record.email === 'string');
  return (
    <>
      <Table<{ id: string; record: Values }>
        label="Records"
        rows={matches.slice(0, MAX_SHOWN)}
        empty={records.length > 0 ? 'No record holds this text.' : 'This collection has no records.'}
        columns={{
          ID: ({ id }) => (
            <a href={recordLink(connection.id, collection, id)}>
              <code>{id}</code>
            </a>
          ),
          Name: ({ record }) => recordTitle(record),
          ...(hasEmails && { 'E-mail': ({ record }) => (typeof record.email === 'string' ? record.email : null) }),
        }}
      />
      <p class="muted" role="status">
        Showing {Math.min(matches.length, MAX_SHOWN)} of {count(records.length, 'record')}.
      </p>
    </>
  );
}

function Listing(props: InCollection & { filter: string }): JSX.Element {
  const loading = useLoad('document', () => loadDocument(props.connection.id));
  return (
    <Loaded from={loading}>
      {(data) =>
        data ? (
          <Matches {...props} data={data} />
        ) : (
          <Empty>There are too many records to list. Open one by its ID.</Empty>
        )
      }
    </Loaded>
  );
}

export function Records(props: InCollection): JSX.Element {
  const { connection, collection } = props;
  const [filter, setFilter] = useState('');
  return (
    <div class="card">
      <Form class="toolbar" onSubmit={() => navigate(recordLink(connection.id, collection, filter.trim()))}>
        <CollectionPicker {...props} tab="records" />
        <Field label="ID, or any text in the record" type="search" value={filter} onChange={setFilter} isRequired />
        <Button>Open by ID</Button>
      </Form>
      {/* Asking for the data of a connection that has never synced would start a sync. */}
      {connection.last_sync ? (
        <Listing {...props} filter={filter} />
      ) : (
        <Empty>There are no records before the first sync.</Empty>
      )}
    </div>
  );
}
