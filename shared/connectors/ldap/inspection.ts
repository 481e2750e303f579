import type { JsonObject } from '../../json.ts';
import type { SourceRecord, SourceSchema, SourceTable } from '../contract.ts';
import { inferFields } from '../kit/infer-fields.ts';
import { SourceError } from '../source-error.ts';
import { ACCOUNT_ATTRIBUTES, canSignIn } from './accounts.ts';
import { dataOf, isReadable } from './attributes.ts';
import type { Directory, DirectoryCollection } from './directory.ts';
import { ID_ATTRIBUTES, idOf, RecordReader } from './records.ts';

const SAMPLE_SIZE = 200;
const MOST_COUNTED = 10_000;
/** `*` leaves these out. */
const OPERATIONAL_ATTRIBUTES = ['entryUUID', 'createTimestamp', 'modifyTimestamp'];
const MEMBER_LISTS = /^(member|uniqueMember|memberUid)$/i;

export async function ping(directory: Directory): Promise<void> {
  const reader = new RecordReader(directory, 'users');
  const { records, skipped } = reader.toPage(await directory.find('users', { attributes: reader.attributes }, 10));
  if (records.length > 0) return;
  // A directory answers an account that may not read as if it were empty.
  const noUsers = 'No user was found. Check base_dn and user_filter, and that the bind account has permission to read.';
  throw new SourceError('permission', skipped[0]?.reason ?? noUsers);
}

export async function sample(
  directory: Directory,
  collection: DirectoryCollection,
  limit: number,
): Promise<SourceRecord[]> {
  const reader = new RecordReader(directory, collection);
  return reader.toPage(await directory.find(collection, { attributes: reader.attributes }, limit)).records;
}

async function describeCollection(directory: Directory, collection: DirectoryCollection): Promise<SourceTable> {
  // Names first, so that the values of passwords and pictures are never asked for.
  const named = await directory.find(collection, { attributes: ['*'], namesOnly: true }, SAMPLE_SIZE);
  const found = new Set([...named.flatMap((entry) => entry.names()), ...OPERATIONAL_ATTRIBUTES]);
  const attributes = [...found].filter((name) => isReadable(name) && !MEMBER_LISTS.test(name));
  const entries = await directory.find(collection, { attributes: [...attributes, ...ID_ATTRIBUTES] }, SAMPLE_SIZE);
  const fields = inferFields(entries.map((entry) => ({ id: idOf(entry) ?? null, ...dataOf(entry, attributes) })));
  return { name: collection, collection, fields };
}

export async function describe(directory: Directory): Promise<SourceSchema> {
  return { tables: [await describeCollection(directory, 'users'), await describeCollection(directory, 'groups')] };
}

async function count(
  directory: Directory,
  collection: DirectoryCollection,
): Promise<{ total: number; isExact: boolean }> {
  let [seen, total] = [0, 0];
  for await (const { entries, isLast } of directory.search(collection, { attributes: ACCOUNT_ATTRIBUTES })) {
    seen += entries.length;
    total += entries.filter((entry) => canSignIn(entry, directory.context.now())).length;
    if (seen >= MOST_COUNTED && !isLast) return { total, isExact: false };
  }
  return { total, isExact: true };
}

export async function summarize(directory: Directory): Promise<JsonObject> {
  const [users, groups] = [await count(directory, 'users'), await count(directory, 'groups')];
  return { user_count: users.total, group_count: groups.total, counts_exact: users.isExact && groups.isExact };
}
