import pMap from 'p-map';
import * as z from 'zod';
import type { Json } from '../../json.ts';
import type { Connector, Page, Source, SourceRecord, SourceTable } from '../contract.ts';
import { inferFields } from '../kit/infer-fields.ts';
import { parseCursor } from '../kit/parse-reply.ts';
import { changedSince, watermarkAt } from '../kit/watermark.ts';
import { oauthProfile } from './authentication.ts';
import { type Context, type ListedBatch, listBatches, readRecord, requestFor } from './client.ts';
import {
  type Configuration,
  type Credentials,
  configurationSchema,
  credentialsSchema,
  type RestCollection,
} from './configuration.ts';
import { positionSchema, START } from './paging.ts';
import { template } from './template.ts';

export const restConnector: Connector<Configuration, Credentials> = {
  provider: 'rest',
  template,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['endpoint', 'token_url', 'auth_url', 'api_key_header'],
  origin: ({ endpoint }) => new URL(endpoint).origin,
  collections: ({ collections }) => collections.map(({ name }) => ({ name, rules: {}, passThrough: true })),
  oauth: oauthProfile,
  open,
};

function open(context: Context): Source {
  const { collections } = context.configuration;
  const named = (name: string): RestCollection | undefined => collections.find((candidate) => candidate.name === name);

  async function sample(collection: RestCollection): Promise<ListedBatch | undefined> {
    for await (const batch of listBatches(context, collection)) return batch;
    return undefined;
  }

  async function describeTable(collection: RestCollection): Promise<SourceTable> {
    const { name, key } = collection;
    const fields = inferFields((await sample(collection))?.records.map(({ data }) => data) ?? []);
    return { name, collection: name, fields: fields.map((field) => ({ ...field, primaryKey: field.name === key })) };
  }

  const source: Source = {
    async ping() {
      for (const collection of collections.slice(0, 1)) await sample(collection);
    },
    describe: async () => ({ tables: await pMap(collections, describeTable, { concurrency: 4 }) }),
    readAll: (cursor) => readPages(context, cursor),
    async readRecord({ collection: name, id }) {
      const collection = named(name);
      return collection && readRecord(context, collection, id);
    },
    async sample(name, limit): Promise<SourceRecord[]> {
      const collection = named(name);
      return (collection && (await sample(collection))?.records.slice(0, limit)) ?? [];
    },
    async checkUrl(url) {
      await context.http.bytes(requestFor(context, url));
    },
  };
  if (collections.some(({ changed_since_parameter }) => changed_since_parameter)) {
    source.readChanges = (watermark, cursor) => readPages(context, cursor, watermark);
  }
  return source;
}

async function* readPages(context: Context, cursor?: Json, watermark?: Json): AsyncIterable<Page> {
  const { collections } = context.configuration;
  const names = collections.map(({ name }) => name);
  const cursorSchema = z.object({ startedAt: z.number(), collection: z.enum(names), position: positionSchema });
  const resumed = cursor === undefined ? undefined : parseCursor(cursorSchema, cursor);
  const startedAt = resumed?.startedAt ?? context.now();
  const since = watermark === undefined ? undefined : changedSince(watermark);

  const remaining = collections.slice(resumed ? names.indexOf(resumed.collection) : 0);
  for (const [index, collection] of remaining.entries()) {
    const from = index === 0 ? resumed?.position : START;
    for await (const { next, ...page } of listBatches(context, collection, from, since)) {
      const name = next ? collection.name : remaining[index + 1]?.name;
      const progress = name
        ? { cursor: { startedAt, collection: name, position: next ?? START } }
        : { watermark: watermarkAt(startedAt) };
      yield { ...page, ...progress };
    }
  }
}
