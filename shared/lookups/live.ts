import type { Connection } from '../connections/connection.ts';
import type { RecordRef, SourceRecord } from '../connectors/contract.ts';
import type { JsonObject } from '../json.ts';
import { notesOf } from '../ledger/entry.ts';
import { membersOf } from '../ledger/members.ts';
import { recordSet, type State } from '../ledger/state.ts';
import type { Links, Mapper, ReportProblem } from '../mapping/contract.ts';
import type { Services } from '../platform/ports.ts';
import { draftEntry } from '../reconcile/drafts.ts';
import { RuleProblems } from '../reconcile/rule-problems.ts';
import { correlatedCollection, storedName } from '../sources/definition.ts';
import type { OpenedSource } from '../sources/open-source.ts';
import { mapLiveRecords } from '../sync/live-records.ts';

export interface LinkedRecord {
  source: SourceRecord;
  links: Links;
  /** A directory group's members as published: a source cannot list them with the group. */
  members?: string[];
}

export async function linkRecords(
  services: Services,
  connection: Connection,
  opened: OpenedSource,
  state: State,
  records: SourceRecord[],
): Promise<LinkedRecord[]> {
  const linked = await mapLiveRecords(services, connection, opened, records);
  if (!opened.hasMemberships || records[0]?.collection !== 'groups') return linked;
  const groupIds = records.map(({ id }) => id);
  const members = await membersOf(state, groupIds);
  return linked.map((each) => ({ ...each, members: members.get(each.source.id) ?? [] }));
}

export function mapLinked(
  mapper: Mapper,
  { source, links, members }: LinkedRecord,
  report?: ReportProblem,
): JsonObject {
  const record = mapper.finish(mapper.draft(source, report), links, report);
  return members ? { ...record, members } : record;
}

/** The source's record behind a published key. In a correlated collection, that key is a user's id. */
export async function readFromSource(
  opened: OpenedSource,
  state: State,
  { collection, id }: RecordRef,
): Promise<SourceRecord | undefined> {
  if (collection !== correlatedCollection(opened)) return opened.source.readRecord({ collection, id });

  const joined = await recordSet(state, collection).get(id);
  const sourceId = joined === undefined ? undefined : notesOf(joined).sourceId;
  if (sourceId === undefined) return undefined;
  const stored = await recordSet(state, storedName(opened, collection)).get(sourceId);
  const record = await opened.source.readRecord({ collection, id: sourceId });
  if (stored === undefined || !record) return undefined;
  // A record whose e-mail or number has changed since the join may now be someone else's.
  return draftEntry(opened, record, new RuleProblems()).notes.match === notesOf(stored).match ? record : undefined;
}
