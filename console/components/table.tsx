import type { ComponentChildren, JSX } from 'preact';
import type { Paging } from '../hooks.ts';
import { Loaded } from './feedback.tsx';
import { Empty } from './layout.tsx';

interface TableProps<Row> {
  label: string;
  /** What each column shows, by its heading. */
  columns: Record<string, (row: Row) => ComponentChildren>;
  empty: ComponentChildren;
}

export function Table<Row>({ label, rows, columns, empty }: TableProps<Row> & { rows: Row[] }): JSX.Element {
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  return (
    <table aria-label={label}>
      <thead>
        <tr>
          {Object.keys(columns).map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index}>
            {Object.entries(columns).map(([heading, cell]) => (
              <td key={heading} data-heading={heading}>
                <div>{cell(row) ?? <span class="muted">–</span>}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function PagedTable<Row>({ from, ...table }: TableProps<Row> & { from: Paging<Row> }): JSX.Element {
  return (
    <>
      <Loaded from={from}>{(rows) => <Table rows={rows} {...table} />}</Loaded>
      {from.showMore && (
        <button type="button" class="more" onClick={from.showMore}>
          Show more
        </button>
      )}
    </>
  );
}
