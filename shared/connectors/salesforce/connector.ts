import type { JsonObject } from '../../json.ts';
import type { Connector, RecordRef, Source, SourceRecord, SourceSchema, SourceTable } from '../contract.ts';
import { inferFields } from '../kit/infer-fields.ts';
import { type Context, isRefusal, queryPath, readQueryPage } from './api.ts';
import {
  type ChosenObject,
  type Configuration,
  type Credentials,
  chosenObjects,
  configurationSchema,
  credentialsSchema,
} from './configuration.ts';
import { longId } from './names.ts';
import { oauthProfile } from './oauth-profile.ts';
import { recordMaker } from './records.ts';
import { readFirstRows, readRows } from './rows.ts';
import { type Selection, selectFields } from './selection.ts';
import { readAll, readChanges } from './sync.ts';
import { collectionFor, template } from './template.ts';

const EXAMPLE_ROWS = 5;

export const salesforceConnector: Connector<Configuration, Credentials> = {
  provider: 'salesforce',
  template,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['instance_url', 'auth_url', 'token_url', 'audience'],
  origin: (configuration) => configuration.instance_url,
  collections: (configuration) => chosenObjects(configuration).map(collectionFor),
  oauth: oauthProfile,
  open,
};

function open(context: Context): Source {
  const objects = chosenObjects(context.configuration);
  // One description serves all the records that a batch of webhooks names.
  const selections = new Map<ChosenObject, Selection>();

  async function readRecord(ref: RecordRef): Promise<SourceRecord | undefined> {
    const chosen = objects.find(({ collection }) => collection === ref.collection);
    if (!chosen || !/^[A-Za-z0-9]{1,18}$/.test(ref.id)) return undefined;
    const selection = selections.get(chosen) ?? (await selectFields(context, chosen));
    selections.set(chosen, selection);
    const id = longId(ref.id);
    const [row] = await readRows(context, selection, [id]).catch((error: unknown) => {
      if (isRefusal(error, 'INVALID_QUERY_FILTER_OPERATOR', 'MALFORMED_ID')) return [];
      throw error;
    });
    return row && (await recordMaker(context, selection, id))(row);
  }

  return {
    async ping() {
      await readQueryPage(context, queryPath(`SELECT Id FROM ${objects[0]?.name} LIMIT 1`));
    },
    describe: () => describe(context, objects),
    readAll: (cursor) => readAll(context, cursor),
    readChanges: (watermark, cursor) => readChanges(context, watermark, cursor),
    readRecord,
    async sample(collection, limit) {
      const chosen = objects.find((object) => object.collection === collection);
      if (!chosen) return [];
      return readSample(context, await selectFields(context, chosen, chosen.fields === 'mapped'), limit);
    },
    summarize: () => summarize(context, objects),
    async checkUrl(url) {
      await context.http.bytes({ url, auth: context.oauth });
    },
  };
}

async function readSample(context: Context, selection: Selection, limit: number): Promise<SourceRecord[]> {
  return (await readFirstRows(context, selection, limit)).map(await recordMaker(context, selection));
}

async function describe(context: Context, objects: ChosenObject[]): Promise<SourceSchema> {
  const tables: SourceTable[] = [];
  const warnings: string[] = [];
  for (const chosen of objects) {
    const selection = await selectFields(context, chosen, true);
    const seen = inferFields((await readSample(context, selection, EXAMPLE_ROWS)).map(({ data }) => data));
    const examples = new Map(seen.map(({ name, example }) => [name, example]));
    const fields = [
      ...selection.offered.map((field) => ({ ...field, example: examples.get(field.name) })),
      ...seen.filter(({ name }) => selection.related.includes(name)),
    ];
    tables.push({ name: chosen.name, collection: chosen.collection, description: selection.label, fields });
    warnings.push(...selection.warnings);
  }
  return { tables, warnings };
}

async function summarize(context: Context, objects: ChosenObject[]): Promise<JsonObject> {
  const counts: JsonObject = {};
  for (const { name } of objects) {
    const page = await readQueryPage(context, queryPath(`SELECT COUNT() FROM ${name}`)).catch((error: unknown) => {
      if (!isRefusal(error, 'QUERY_TIMEOUT', 'MALFORMED_QUERY', 'INVALID_FIELD')) throw error;
      counts.counts_exact = false;
    });
    if (page) counts[`${name.toLowerCase()}_count`] = page.total;
  }
  return counts;
}
