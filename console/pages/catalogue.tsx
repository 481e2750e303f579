import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, get, getAll, withQuery } from '../api.ts';
import type { CatalogueEntry, Connection, Discovery, TableJob } from '../api-types.ts';
import { CATALOGUE_COLUMNS } from '../components/catalogue-columns.tsx';
import { Button, Field, Form, Suggestions } from '../components/controls.tsx';
import { Badge, Failure, Loaded, Notice, Spinner, Warnings } from '../components/feedback.tsx';
import { Card } from '../components/layout.tsx';
import { PagedTable, Table } from '../components/table.tsx';
import { count } from '../format.ts';
import { useAction, useGet, useLoad, usePages } from '../hooks.ts';
import { connectionLink } from '../routes.ts';

const REFRESH_MS = 1500;

interface Watched {
  table: string;
  job?: TableJob;
}

async function loadWatched(root: string): Promise<Watched[]> {
  const [{ tables }, jobs] = await Promise.all([
    get<{ tables: string[] }>(`${root}/watched-tables`),
    getAll<TableJob>(`${root}/classification-jobs`),
  ]);
  return tables.map((table) => ({ table, job: jobs.find((job) => job.table === table) }));
}

function isClassifying({ job }: Watched): boolean {
  return job?.status === 'queued' || job?.status === 'running';
}

function WatchedTables({ root, known }: { root: string; known: string[] }): JSX.Element {
  const [name, setName] = useState('');
  const watched = useLoad(
    root,
    () => loadWatched(root),
    (all) => all.some(isClassifying) && REFRESH_MS,
  );
  const update = useAction(async (table: string, isWatched: boolean) => {
    // The API replaces the whole list, so it is read again first.
    const { tables } = await get<{ tables: string[] }>(`${root}/watched-tables`);
    const others = tables.filter((one) => one !== table);
    await call('PUT', `${root}/watched-tables`, { tables: isWatched ? [...others, table] : others });
    setName('');
    watched.reload();
  });
  return (
    <Card title="Watched tables" note="From the next discovery on, your model labels their fields.">
      <Form class="toolbar" onSubmit={() => update.run(name.trim(), true)}>
        <Field label="Table" list="tables" value={name} onChange={setName} isRequired />
        <Suggestions id="tables" values={known} />
        <Button isBusy={update.isBusy}>Watch</Button>
      </Form>
      <Failure error={update.error} />
      <Loaded from={watched}>
        {(rows) => (
          <Table
            label="Watched tables"
            rows={rows}
            empty="No table is watched."
            columns={{
              Table: ({ table }) => <code>{table}</code>,
              Classification: ({ job }) =>
                job && (
                  <>
                    <Badge status={job.status} />
                    <span class="under">{job.error}</span>
                  </>
                ),
              Action: ({ table }) => (
                <Button label={`Stop watching ${table}`} onClick={() => update.run(table, false)}>
                  Stop watching
                </Button>
              ),
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}

function Entries({ connectionId, table }: { connectionId: number; table?: string }): JSX.Element {
  const root = `/connections/${connectionId}`;
  const entries = usePages<CatalogueEntry>(withQuery(`${root}/metadata`, { table }));
  return (
    <>
      <WatchedTables root={root} known={entries.data?.map((entry) => entry.table) ?? []} />
      <Card
        title={table ? `Fields of ${table}` : 'Fields'}
        actions={table && <a href={connectionLink(connectionId, 'catalogue')}>Show every table</a>}
      >
        <PagedTable label="Fields" from={entries} columns={CATALOGUE_COLUMNS} empty="No fields have been found." />
      </Card>
    </>
  );
}

export function Catalogue({ connection: { id }, table }: { connection: Connection; table?: string }): JSX.Element {
  const discovery = useGet<Discovery>(
    `/connections/${id}/discovery`,
    ({ status }) => status === 'running' && REFRESH_MS,
  );
  const discover = useAction(() =>
    call<{ warnings: string[] }>('POST', `/connections/${id}/discover`).finally(discovery.reload),
  );
  return (
    <Loaded from={discovery}>
      {({ status, tables, fields, error }) => (
        <>
          <Card
            title="Discovery"
            note={
              status === 'none'
                ? "It reads the source's schema, labels each field and makes it searchable."
                : `${count(fields, 'field')} in ${count(tables, 'table')}.`
            }
            actions={
              <Button isBusy={discover.isBusy} onClick={discover.run}>
                Discover
              </Button>
            }
          >
            {status === 'running' && <Spinner text="Discovering…" />}
            {error && <Notice tone="bad">{error}</Notice>}
            <Failure error={discover.error} />
            <Warnings warnings={discover.result?.warnings ?? []} />
          </Card>
          {fields > 0 && !discover.isBusy && <Entries key={status} connectionId={id} table={table} />}
        </>
      )}
    </Loaded>
  );
}
