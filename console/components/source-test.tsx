import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { SourceField, TestResult } from '../api-types.ts';
import { count, duration, labelOf } from '../format.ts';
import { Field } from './controls.tsx';
import { Badge, Notice, Warnings } from './feedback.tsx';
import { Card } from './layout.tsx';
import { Table } from './table.tsx';

const MAX_SHOWN = 50;

export function TestOutcome({ result: { details, error, response_time } }: { result: TestResult }): JSX.Element {
  if (!details) return <Notice tone="bad">The test failed. {error}</Notice>;
  const atLeast = details.sample_data.counts_exact === false ? 'at least ' : '';
  const counts = Object.entries(details.sample_data).flatMap(([name, value]) =>
    typeof value === 'number' ? ` ${labelOf(name)}: ${atLeast}${value.toLocaleString('en')}.` : [],
  );
  return (
    <>
      <Notice tone="good">{`Connected in ${duration(response_time)}.${counts.join('')}`}</Notice>
      <Warnings warnings={details.warnings} />
    </>
  );
}

const COLUMNS: Record<string, (field: SourceField) => JSX.Element> = {
  Field: ({ name, description, example }) => (
    <>
      <code>{name}</code>
      <span class="under">{example === null || example === undefined ? description : JSON.stringify(example)}</span>
    </>
  ),
  Type: ({ type }) => <span class="unbroken">{type}</span>,
  Sensitivity: ({ sensitivity }) => <Badge status={sensitivity} />,
};

/** The template's sample fields, until a test has read the real ones. */
export function SourceFields({ samples, live }: { samples: SourceField[]; live?: SourceField[] }): JSX.Element {
  const [filter, setFilter] = useState('');
  const matching = (live ?? samples).filter(({ name }) => name.toLowerCase().includes(filter.trim().toLowerCase()));
  return (
    <Card
      title={live ? 'Fields in your source' : 'Sample fields'}
      note={live ? `${count(live.length, 'field')}, read just now.` : 'Test the connection to see your own.'}
    >
      {(live || filter) && <Field label="Filter the fields" type="search" value={filter} onChange={setFilter} />}
      <Table label="Fields" rows={matching.slice(0, MAX_SHOWN)} columns={COLUMNS} empty="No fields to show." />
      {matching.length > MAX_SHOWN && <p class="muted">And {matching.length - MAX_SHOWN} more. Filter to find them.</p>}
    </Card>
  );
}
