import type { JsonObject } from '../../json.ts';
import { SourceError } from '../source-error.ts';
import { type Context, query, soqlText } from './api.ts';
import { longId } from './names.ts';
import { type Selection, withReadableFields } from './selection.ts';

// A URL and its headers must fit in 16,384 bytes. These two leave room for each other and for the token.
const SELECT_LIST_BYTES = 8000;
const IDS_PER_QUERY = 150;
const ENCODED_SEPARATOR = encodeURIComponent(', ');

/** The select lists that together cover the selection. Only a very wide object needs more than one. */
export function selectLists({ fields, related }: Selection): string[] {
  const lists: string[][] = [];
  let room = 0;
  for (const name of [...fields.slice(1), ...related]) {
    const size = name.length + ENCODED_SEPARATOR.length;
    if (size > room) {
      lists.push([]);
      room = SELECT_LIST_BYTES;
    }
    lists.at(-1)?.push(name);
    room -= size;
  }
  return lists.length > 0 ? lists.map((names) => ['Id', ...names].join(', ')) : ['Id'];
}

export function idOf(row: JsonObject): string {
  if (typeof row.Id === 'string' && row.Id !== '') return longId(row.Id);
  throw new SourceError('malformed', 'Salesforce sent a row with no Id. Check that instance_url is the org itself.');
}

/** Adds the fields that did not fit into the first select list. A row that has gone meanwhile is dropped. */
export async function completeRows(context: Context, selection: Selection, rows: JsonObject[]): Promise<JsonObject[]> {
  let complete = rows;
  for (const list of selectLists(selection).slice(1)) {
    const parts = await queryByIds(context, `SELECT ${list} FROM ${selection.object}`, complete.map(idOf));
    const partsById = new Map(parts.map((part) => [idOf(part), part]));
    complete = complete
      .filter((row) => partsById.has(idOf(row)))
      .map((row) => ({ ...row, ...partsById.get(idOf(row)) }));
  }
  return complete;
}

/** The rows among these that exist. */
export function readRows(context: Context, selection: Selection, ids: string[]): Promise<JsonObject[]> {
  return withReadableFields(context, selection, async () => {
    const rows = await queryByIds(context, `SELECT ${selectLists(selection)[0]} FROM ${selection.object}`, ids);
    return completeRows(context, selection, rows);
  });
}

export function readFirstRows(context: Context, selection: Selection, limit: number): Promise<JsonObject[]> {
  return withReadableFields(context, selection, async () => {
    const rows = await query(context, `SELECT ${selectLists(selection)[0]} FROM ${selection.object} LIMIT ${limit}`);
    return completeRows(context, selection, rows.slice(0, limit));
  });
}

async function queryByIds(context: Context, select: string, ids: string[]): Promise<JsonObject[]> {
  const rows: JsonObject[] = [];
  for (let start = 0; start < ids.length; start += IDS_PER_QUERY) {
    const batch = ids.slice(start, start + IDS_PER_QUERY);
    const values = batch.map(soqlText).join(',');
    const found = await query(context, `${select} WHERE Id ${batch.length === 1 ? `= ${values}` : `IN (${values})`}`);
    rows.push(...found.filter((row) => batch.includes(idOf(row))));
  }
  return rows;
}
