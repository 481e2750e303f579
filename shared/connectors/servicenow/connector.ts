import type { Connector, RecordRef, Source, SourceRecord } from '../contract.ts';
import { authorizerFor, oauthProfile } from './authentication.ts';
import { type Configuration, type Credentials, configurationSchema, credentialsSchema } from './configuration.ts';
import { describe, readSample, summarize } from './describe.ts';
import { readAll } from './full-read.ts';
import { readChanges } from './incremental-read.ts';
import { unlessRolesAreLacking, withMemberships } from './memberships.ts';
import { ROLE_PREFIX, SYS_ID, USER_TABLE } from './names.ts';
import { findRows } from './paging.ts';
import { openTable, type RecordTable, recordTables, type TableReader } from './record-tables.ts';
import { type Context, type Row, readPage } from './table-api.ts';
import { collections, template } from './template.ts';

export const servicenowConnector: Connector<Configuration, Credentials> = {
  provider: 'servicenow',
  template,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['instance_url', 'auth_url', 'token_url'],
  origin: (configuration) => configuration.instance_url,
  collections,
  oauth: oauthProfile,
  open,
};

function open(context: Context): Source {
  const sources = recordTables(context);
  // One look at the dictionary serves all the records that a batch of webhooks names.
  const readers = new Map<RecordTable, TableReader>();

  function sourceOf(collection: string, isRole = false): RecordTable | undefined {
    return sources.find((source) => source.collection === collection && (source.kind === 'roles') === isRole);
  }

  async function readRecord({ collection, id }: RecordRef): Promise<SourceRecord | undefined> {
    const isRole = id.startsWith(ROLE_PREFIX);
    const sysId = isRole ? id.slice(ROLE_PREFIX.length) : id;
    const source = sourceOf(collection, isRole);
    if (!source || !SYS_ID.test(sysId)) return undefined;
    const reader = readers.get(source) ?? (await openTable(context, source));
    readers.set(source, reader);
    const rows = await findRows(context, reader.query, 'sys_id', [sysId]).catch(
      unlessRolesAreLacking<Row[]>(source.table, []),
    );
    const records = await reader.toRecords(rows);
    return (source.kind === 'users' ? await withMemberships(context, records) : records)[0];
  }

  return {
    async ping() {
      await readPage(context, { table: USER_TABLE, columns: [] }, 1);
    },
    describe: () => describe(context),
    readAll: (cursor) => readAll(context, cursor),
    readChanges: (watermark) => readChanges(context, watermark),
    readRecord,
    async sample(collection, limit) {
      const source = sourceOf(collection);
      if (!source) return [];
      const records = await readSample(context, await openTable(context, source, source.kind !== 'rows'), limit);
      return source.kind === 'users' ? withMemberships(context, records) : records;
    },
    summarize: () => summarize(context),
    async checkUrl(url) {
      await context.http.bytes({ url, auth: authorizerFor(context) });
    },
  };
}
