import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { call, getAll, withQuery } from '../api.ts';
import type { CatalogueEntry, Connection } from '../api-types.ts';
import { CATALOGUE_COLUMNS } from '../components/catalogue-columns.tsx';
import { Button, Field, Form } from '../components/controls.tsx';
import { Failure, Loaded } from '../components/feedback.tsx';
import { Empty, PageHeading } from '../components/layout.tsx';
import { Table } from '../components/table.tsx';
import { useLoad } from '../hooks.ts';
import { connectionLink, navigate, type Place } from '../routes.ts';

const MAX_RESULTS = 25;

function Coverage({ connections }: { connections: Connection[] }): JSX.Element {
  return (
    <>
      <p class="muted">Search covers what has been discovered. Run discovery and watch tables in a catalogue:</p>
      <ul class="row tight">
        {connections.map(({ id, name }) => (
          <li key={id}>
            <a class="tag" href={connectionLink(id, 'catalogue')}>
              {name}
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}

function Results(props: { text: string; connectionId?: string; connections: Connection[] }): JSX.Element {
  const { text, connectionId, connections } = props;
  const body = { query: text, connection_id: connectionId ? Number(connectionId) : undefined, limit: MAX_RESULTS };
  const search = useLoad(JSON.stringify(body), () =>
    call<{ results: CatalogueEntry[] }>('POST', '/search-metadata', body),
  );
  return (
    <Loaded from={search}>
      {({ results }) => (
        <Table
          label="Results"
          rows={results}
          empty="No field matches."
          columns={{
            ...CATALOGUE_COLUMNS,
            Connection: ({ connection_id, table }) => (
              <a href={withQuery(connectionLink(connection_id, 'catalogue'), { table })}>
                {connections.find(({ id }) => id === connection_id)?.name ?? connection_id}
              </a>
            ),
          }}
        />
      )}
    </Loaded>
  );
}

export function Search({ query: { q = '', connection = '' } }: Pick<Place, 'query'>): JSX.Element {
  const [form, setForm] = useState({ q, connection });
  useEffect(() => setForm({ q, connection }), [q, connection]);
  const { data: connections = [], error, reload } = useLoad('connections', () => getAll<Connection>('/connections'));
  return (
    <>
      <PageHeading title="Search" note="Find a field in any source by what it means." />
      <Failure error={error} retry={reload} />
      <div class="card">
        <Form class="toolbar" onSubmit={() => navigate(withQuery('#/search', form))}>
          <Field
            label="What are you looking for?"
            type="search"
            placeholder="who owns a document"
            value={form.q}
            onChange={(value) => setForm({ ...form, q: value })}
            isRequired
          />
          <Field
            label="Connection"
            options={[['', 'All'], ...connections.map(({ id, name }): [string, string] => [String(id), name])]}
            value={form.connection}
            onChange={(value) => setForm({ ...form, connection: value })}
          />
          <Button look="primary">Search</Button>
        </Form>
        {q.trim() ? (
          <Results text={q} connectionId={connection} connections={connections} />
        ) : (
          <Empty>Ask in plain words. You need not know the column's name.</Empty>
        )}
        {connections.length > 0 && <Coverage connections={connections} />}
      </div>
    </>
  );
}
