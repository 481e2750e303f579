import type { JSX } from 'preact';
import type { CatalogueEntry } from '../api-types.ts';
import { Badge } from './feedback.tsx';

/** How a field of the catalogue is shown, in search results and on its connection's page. */
export const CATALOGUE_COLUMNS: Record<string, (entry: CatalogueEntry) => JSX.Element> = {
  Field: ({ friendly_name, table, column }) => (
    <>
      <strong>{friendly_name}</strong>
      <code class="under">{`${table}.${column}`}</code>
    </>
  ),
  Tags: ({ semantic_tags }) => (
    <span class="row tight">
      {semantic_tags.map((tag) => (
        <span key={tag} class="tag">
          {tag}
        </span>
      ))}
    </span>
  ),
  Sensitivity: ({ sensitivity }) => <Badge status={sensitivity} />,
  'Labelled by': ({ source_type, confidence }) => (
    <>
      {source_type}
      <span class="under">{Math.round(confidence * 100)}% sure</span>
    </>
  ),
};
