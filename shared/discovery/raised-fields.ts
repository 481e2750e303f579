import type { Sensitivity } from '../mapping/contract.ts';
import type { Services } from '../platform/ports.ts';
import { isRaised, labelsOf } from './catalogue.ts';
import { loadCatalogue, loadState } from './catalogue-store.ts';

/** By the source's field name. */
export type RaisedFields = [name: string, sensitivity: Sensitivity][];

/** What people and models have said of a collection's fields. Most catalogues have none, and are not read. */
export async function loadRaisedFields(
  services: Services,
  connectionId: number,
  collection: string,
): Promise<RaisedFields> {
  if (!(await loadState(services, connectionId)).catalogue?.hasRaisedFields) return [];
  const { catalogue } = await loadCatalogue(services, connectionId);
  const fields = catalogue.tables.find((table) => table.collection === collection)?.fields ?? [];
  return fields.filter(isRaised).map((field) => [field.name, labelsOf(field).sensitivity]);
}
