import type { RecordRef } from '../contract.ts';
import { API_NAME, collectionOf, findStandardObject, longId, standardObjectOfId } from './names.ts';

/** The records that an id may stand for. Without an object's name, the id's prefix decides. */
export function recordsFor(id: string, objectName?: string): RecordRef[] {
  if (!/^[A-Za-z0-9]{1,18}$/.test(id)) return [];
  return collectionsFor(id, objectName).map((collection) => ({ collection, id: longId(id) }));
}

function collectionsFor(id: string, objectName: string | undefined): string[] {
  const byPrefix = standardObjectOfId(id);
  if (byPrefix) return [byPrefix.collection];
  if (objectName === undefined || !API_NAME.test(objectName)) return [];
  if (findStandardObject(objectName)) return [collectionOf(objectName)];
  // Salesforce ignores the case of names, so a connection may spell one either way.
  return [...new Set([objectName, objectName.toLowerCase()])];
}
