import type { Json } from '../../json.ts';
import type { Page } from '../contract.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import { CENSUS_ATTRIBUTES, Census, watermarkSchema } from './census.ts';
import { COLLECTIONS, type Directory, type DirectoryCollection } from './directory.ts';
import type { Entry } from './entry.ts';
import { RecordReader } from './records.ts';

/** A changed entry costs two searches, so beyond this many a full read is cheaper. */
const MOST_CHANGES = 500;
/** Active Directory refers every search of a domain to these. They hold no users or groups. */
const SYSTEM_PARTITION = /\/(DC=DomainDnsZones|DC=ForestDnsZones|CN=Configuration),/i;

function resync(reason: string): SourceError {
  return new SourceError('resync', `${reason} A full sync replaces the incremental one.`);
}

/** No page has a cursor: a paging cookie dies with its connection. */
export async function* readAll(directory: Directory): AsyncGenerator<Page> {
  const census = await Census.begin(directory);
  const referred = new Set<string>();
  for (const collection of COLLECTIONS) {
    const reader = new RecordReader(directory, collection);
    const attributes = [...reader.attributes, ...CENSUS_ATTRIBUTES];
    for await (const { entries, references } of directory.search(collection, { attributes })) {
      for (const entry of entries) census.count(entry);
      for (const reference of references) if (!SYSTEM_PARTITION.test(reference)) referred.add(reference);
      yield reader.toPage(entries);
    }
  }
  const warnings = [...referred].map((url) => `Part of the tree is on another server and was not read: ${url}`);
  yield { warnings, watermark: census.watermark };
}

/** Lists only ids and stamps, then reads the entries that changed. */
export async function* readChanges(directory: Directory, watermark: Json): AsyncGenerator<Page> {
  const census = await Census.begin(directory, parseCursor(watermarkSchema, watermark));
  if (!census.isSameServer) throw resync('Another domain controller answered, or this one was restored.');

  const changed: [DirectoryCollection, Entry][] = [];
  for (const collection of COLLECTIONS) {
    for await (const { entries } of directory.search(collection, { attributes: CENSUS_ATTRIBUTES })) {
      for (const entry of entries) {
        census.count(entry);
        if (census.mayHaveChanged(entry)) changed.push([collection, entry]);
      }
      if (changed.length > MOST_CHANGES) throw resync(`More than ${MOST_CHANGES} entries changed.`);
    }
  }
  if (!census.foundAllKnown) throw resync('Entries were deleted, renamed or moved.');

  for (const [collection, entry] of changed) yield await new RecordReader(directory, collection).readAgain(entry);
  yield { watermark: census.watermark };
}
