import { type Connection, collectionPath } from '../connections/connection.ts';
import type { RecordRef } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import { isPublished, type Line, recordTextOf } from '../ledger/entry.ts';
import { membersOf } from '../ledger/members.ts';
import { recordSet, type State } from '../ledger/state.ts';

/** JSON text in pieces. Stored lines are copied into it as they are, never parsed. */
export type Text = AsyncIterable<string> | Iterable<string>;

function hasMembers(connection: Connection, collection: string): boolean {
  return connection.hasMemberships && collection === 'groups';
}

function recordText(line: Line, members: string[] | undefined): string {
  const text = recordTextOf(line);
  return members ? `${text.slice(0, -1)}${text === '{}' ? '' : ','}"members":${JSON.stringify(members)}}` : text;
}

export function isPublishedCollection(connection: Connection, collection: string): boolean {
  return connection.deletedAt === undefined && connection.collections.includes(collection);
}

/** The record's line, if it is published. */
export async function publishedLine(
  state: State,
  connection: Connection,
  { collection, id }: RecordRef,
): Promise<Line | undefined> {
  const line = isPublishedCollection(connection, collection) ? await recordSet(state, collection).get(id) : undefined;
  return isPublished(line) ? line : undefined;
}

/** Each record's JSON, or undefined where it is not published. The groups among them share one scan of the users. */
export async function publishedTexts(
  state: State,
  connection: Connection,
  refs: RecordRef[],
): Promise<(string | undefined)[]> {
  const lines = await Promise.all(refs.map((ref) => publishedLine(state, connection, ref)));
  const groups = refs.filter((ref, index) => lines[index] && hasMembers(connection, ref.collection));
  const members =
    groups.length > 0
      ? await membersOf(
          state,
          groups.map((ref) => ref.id),
        )
      : undefined;
  return refs.map((ref, index) => {
    const line = lines[index];
    return line && recordText(line, hasMembers(connection, ref.collection) ? members?.get(ref.id) : undefined);
  });
}

export async function publishedRecord(
  state: State,
  connection: Connection,
  collection: string,
  id: string,
): Promise<JsonObject | undefined> {
  const [text] = await publishedTexts(state, connection, [{ collection, id }]);
  return text === undefined ? undefined : JSON.parse(text);
}

async function* collectionText(state: State, connection: Connection, collection: string): Text {
  const members = hasMembers(connection, collection) ? await membersOf(state) : undefined;
  let separator = '{';
  for await (const lines of recordSet(state, collection).scan()) {
    const pieces: string[] = [];
    for (const [id, line] of lines) {
      if (isPublished(line)) pieces.push(`${JSON.stringify(id)}:${recordText(line, members?.get(id))}`);
    }
    if (pieces.length === 0) continue;
    yield separator + pieces.join(',');
    separator = ',';
  }
  yield separator === '{' ? '{}' : '}';
}

export async function* objectText(members: [name: string, value: Text][]): Text {
  yield '{';
  for (const [index, [name, value]] of members.entries()) {
    yield `${index > 0 ? ',' : ''}${JSON.stringify(name)}:`;
    yield* value;
  }
  yield '}';
}

export function valueMembers(values: Record<string, unknown>): [string, Text][] {
  return Object.entries(values).map(([name, value]) => [name, [JSON.stringify(value)]]);
}

/** The keys directly under the policy path that hold records. */
export function topLevelNames(connection: Connection): string[] {
  return [...new Set(connection.collections.flatMap((collection) => collectionPath(collection).slice(0, 1)))];
}

/** The connection's collections as one object, followed by `extras` such as `metadata`. */
export function documentText(state: State, connection: Connection, extras: JsonObject = {}): Text {
  const textOf = (collection: string): Text => collectionText(state, connection, collection);
  const members = topLevelNames(connection).map((name): [string, Text] => {
    if (connection.collections.includes(name)) return [name, textOf(name)];
    const tables = connection.collections.filter((collection) => collectionPath(collection)[0] === name);
    return [name, objectText(tables.map((table) => [collectionPath(table)[1] ?? table, textOf(table)]))];
  });
  return objectText([...members, ...valueMembers(extras)]);
}
