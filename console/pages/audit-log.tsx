import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { withQuery } from '../api.ts';
import type { Values } from '../api-types.ts';
import { Button, Field, Form, optionsOf } from '../components/controls.tsx';
import { Badge } from '../components/feedback.tsx';
import { PageHeading } from '../components/layout.tsx';
import { PagedTable } from '../components/table.tsx';
import { JsonBlock, Time } from '../components/values.tsx';
import { usePages } from '../hooks.ts';
import { connectionLink, navigate, type Place } from '../routes.ts';

const OUTCOMES = optionsOf(['success', 'refused', 'failed'], 'Any');

interface AuditEntry {
  at: string;
  actor: string;
  action: string;
  connection_id: number | null;
  outcome: string;
  details: Values;
}

export function AuditLog({ query }: Pick<Place, 'query'>): JSX.Element {
  const [filters, setFilters] = useState(query);
  useEffect(() => setFilters(query), [query]);
  const entries = usePages<AuditEntry>(withQuery('/audit-log', { ...query, limit: 50 }));

  function filter(name: string): { value: string; onChange(value: string): void } {
    return { value: filters[name] ?? '', onChange: (value) => setFilters({ ...filters, [name]: value }) };
  }
  function apply(): void {
    if (withQuery('', filters) === withQuery('', query)) entries.reload();
    else navigate(withQuery('#/audit', filters));
  }
  return (
    <>
      <PageHeading title="Audit log" note="Who did what, newest first." />
      <div class="card">
        <Form class="toolbar" onSubmit={apply}>
          <Field label="Actor" {...filter('actor')} />
          <Field label="Action" placeholder="sync.approve" {...filter('action')} />
          <Field label="Connection ID" {...filter('connection_id')} />
          <Field label="Outcome" options={OUTCOMES} {...filter('outcome')} />
          <Field label="Day (UTC)" type="date" {...filter('at')} />
          <Button>Filter</Button>
        </Form>
        <PagedTable
          label="Audit log"
          from={entries}
          empty="No entry matches."
          columns={{
            Time: ({ at }) => <Time at={at} exact />,
            Actor: ({ actor }) => actor,
            Action: ({ action, details }) => (
              <details>
                <summary>
                  <code>{action}</code>
                </summary>
                <JsonBlock value={details} />
              </details>
            ),
            Connection: ({ connection_id: id }) => id && <a href={connectionLink(id)}>Connection {id}</a>,
            Outcome: ({ outcome }) => <Badge status={outcome} />,
          }}
        />
      </div>
    </>
  );
}
