import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Preview } from '../api-types.ts';
import { recordTitle } from '../format.ts';
import { Field } from './controls.tsx';
import { Warnings } from './feedback.tsx';
import { Empty } from './layout.tsx';
import { JsonBlock } from './values.tsx';

export function MappingPreview({ preview: { samples, rules, warnings } }: { preview: Preview }): JSX.Element {
  const [chosenId, setChosenId] = useState<string>();
  const sample = samples.find(({ id }) => id === chosenId) ?? samples.find(({ after }) => after) ?? samples[0];
  const failures = rules.flatMap(({ target, errors }) => errors.map((error) => `${target}: ${error}`));
  return (
    <>
      <Warnings warnings={[...failures, ...warnings]} />
      {sample ? (
        <>
          <Field
            label="Sample record"
            options={samples.map(({ id, after }) => [id, (after && recordTitle(after)) ?? id])}
            value={sample.id}
            onChange={setChosenId}
          />
          <h3>What policies would see</h3>
          {sample.after ? <JsonBlock value={sample.after} /> : <Empty>A sync leaves this record out.</Empty>}
          <details>
            <summary>As the source has it</summary>
            <JsonBlock value={sample.before} />
          </details>
        </>
      ) : (
        <Empty>The source has no record to try the rules on.</Empty>
      )}
    </>
  );
}
