import { SECOND } from '../../time.ts';
import type { Connector, Source, Template } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import {
  type SqlConfiguration,
  type SqlCredentials,
  sqlConfiguration,
  sqlCredentials,
  tableSetting,
} from './configuration.ts';
import { openDatabase, type SqlContext } from './database.ts';
import type { Dialect, Table } from './dialect.ts';
import { listRows } from './listing.ts';
import { collectionOf, planTable, type TablePlan } from './plan.ts';
import { readBatch, readRow } from './rows.ts';
import { describeDatabase } from './schema.ts';

const DEFAULT_OVERLAP_SECONDS = 900;

function openSource(dialect: Dialect, context: SqlContext): Source {
  const database = openDatabase(dialect, context);
  const settings = context.configuration.tables.map(tableSetting);
  const names = settings.map((setting) => setting.name);
  const overlapMs = (context.configuration.overlap_seconds ?? DEFAULT_OVERLAP_SECONDS) * SECOND;
  let catalogue: Table[] | undefined;

  async function planAll(): Promise<TablePlan[]> {
    const tables = await dialect.readCatalogue(database.query, names, 'named');
    catalogue = tables;
    return settings.map((setting) => planTable(tables, setting));
  }

  async function planOne(collection: string): Promise<TablePlan> {
    const setting = settings.find((candidate) => collectionOf(candidate) === collection);
    if (!setting) throw new SourceError('configuration', `This connection has no collection "${collection}".`);
    catalogue ??= await dialect.readCatalogue(database.query, names, 'named');
    return planTable(catalogue, setting);
  }

  const source: Source = {
    async ping() {
      for (const plan of await planAll()) await readBatch(database, plan, { limit: 0 });
    },
    describe: () => describeDatabase(database, settings),
    async *readAll(cursor) {
      yield* listRows(database, await planAll(), { cursor });
    },
    readRecord: async ({ collection, id }) => readRow(database, await planOne(collection), id),
    sample: async (collection, limit) => (await readBatch(database, await planOne(collection), { limit })).records,
    summarize: async () => ({ table_count: settings.length }),
    close: database.close,
  };
  if (!settings.some((setting) => setting.updated_column)) return source;
  return {
    ...source,
    async *readChanges(watermark, cursor) {
      yield* listRows(database, await planAll(), { cursor, changes: { watermark, overlapMs } });
    },
  };
}

export function createSqlConnector(
  provider: string,
  template: Template,
  dialect: Dialect,
): Connector<SqlConfiguration, SqlCredentials> {
  return {
    provider,
    template,
    configuration: sqlConfiguration,
    credentials: sqlCredentials,
    destinationKeys: ['host', 'port', 'ssl', 'ca_certificate'],
    collections: ({ tables }) =>
      tables.map((entry) => ({ name: collectionOf(tableSetting(entry)), rules: {}, passThrough: true })),
    open: (context) => openSource(dialect, context),
  };
}
