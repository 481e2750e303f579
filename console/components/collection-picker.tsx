import type { JSX } from 'preact';
import { withQuery } from '../api.ts';
import type { Connection } from '../api-types.ts';
import { connectionLink, navigate } from '../routes.ts';
import { Field, optionsOf } from './controls.tsx';

export interface InCollection {
  connection: Connection;
  collection: string;
}

export function CollectionPicker({ connection, collection, tab }: InCollection & { tab: string }): JSX.Element {
  return (
    <Field
      label="Collection"
      options={optionsOf(connection.collections)}
      value={collection}
      onChange={(chosen) => navigate(withQuery(connectionLink(connection.id, tab), { collection: chosen }))}
    />
  );
}
