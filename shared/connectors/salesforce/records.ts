import type { JsonObject } from '../../json.ts';
import type { SourceRecord } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import type { Context } from './api.ts';
import { FREEZES_UNSEEN, readFrozenUsers } from './frozen-users.ts';
import { idOf } from './rows.ts';
import { cleanRow } from './schema.ts';
import type { Selection } from './selection.ts';

type ToRecord = (row: JsonObject) => SourceRecord;

/** How an object's rows become records. Name the id where only one row will be read. */
export async function recordMaker(context: Context, selection: Selection, onlyId?: string): Promise<ToRecord> {
  const { collection, listFields } = selection;
  const toRecord: ToRecord = (row) => {
    const id = idOf(row);
    return { collection, id, data: { ...cleanRow(row, listFields), Id: id } };
  };
  if (selection.object !== 'User') return toRecord;

  const frozen = await readFrozenUsers(context, onlyId);
  if (!frozen) selection.warnings.push(FREEZES_UNSEEN);
  return (row) => {
    if (typeof row.IsActive !== 'boolean') {
      throw new SourceError('malformed', 'Salesforce sent a user without IsActive, so leavers cannot be told apart.');
    }
    const record = toRecord(row);
    return { ...record, active: row.IsActive && !frozen?.has(record.id) };
  };
}
