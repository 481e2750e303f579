import type { Connector, RecordRef, Source, SourceContext, SourceRecord, SourceTable } from '../contract.ts';
import { declaredAndSampled } from '../kit/declared-fields.ts';
import { pathSegment } from '../kit/links.ts';
import { SourceError } from '../source-error.ts';
import { type Directory, LARGEST_PAGE, readFirstMembers, readObjects, toRecords, UNKNOWN_STATE } from './directory.ts';
import { createGraph, type Graph, type GraphObject, parsePage } from './graph.ts';
import { readAll } from './read-all.ts';
import { readChanges } from './read-changes.ts';
import { EXTENSION_HOLDER, knownPaths, readQuery, selectionFor } from './selection.ts';
import {
  type Configuration,
  type Credentials,
  configurationSchema,
  credentialsSchema,
  graphUrl,
  oauthProfile,
} from './settings.ts';
import { COLLECTIONS, FIELDS, type Resource, TEMPLATE } from './template.ts';

const DESCRIBED_OBJECTS = 25;
const MOST_COUNTED_PAGES = 5;
/** Graph would read these as a function or an option, not as an id. */
const RESERVED_SEGMENT = /^(\$|delta\b|microsoft\.graph\.)/i;

function isResource(collection: string): collection is Resource {
  return collection === 'users' || collection === 'groups';
}

async function listSome(graph: Graph, resource: Resource, query: string, limit: number): Promise<GraphObject[]> {
  return parsePage((await graph.get(`/${resource}?${query}&$top=${Math.min(limit, LARGEST_PAGE)}`)).body).objects;
}

/** Entra ID issues a token even to an app with no consent, so only reading proves anything. */
async function ping(graph: Graph): Promise<void> {
  const users = await listSome(graph, 'users', '$select=id,accountEnabled', 5);
  if (users.length > 0 && toRecords('users', users).records.length === 0)
    throw new SourceError('permission', UNKNOWN_STATE);
  await readFirstMembers(
    graph,
    (await listSome(graph, 'groups', '$select=id', 1)).slice(0, 1).map(({ id }) => id),
  );
}

async function count(graph: Graph, resource: Resource): Promise<{ total: number; isExact: boolean }> {
  let total = 0;
  let pages = 0;
  for await (const page of graph.follow(
    parsePage((await graph.get(`/${resource}?$select=id&$top=${LARGEST_PAGE}`)).body),
  )) {
    total += page.objects.length;
    // Short pages cost little, so they do not use up the allowance as full ones do.
    pages += Math.max(page.objects.length / LARGEST_PAGE, 0.2);
    if (page.nextLink && pages >= MOST_COUNTED_PAGES) return { total, isExact: false };
  }
  return { total, isExact: true };
}

async function readRecord(directory: Directory, { collection, id }: RecordRef): Promise<SourceRecord | undefined> {
  if (!isResource(collection) || !pathSegment(id) || RESERVED_SEGMENT.test(id)) return undefined;
  try {
    const { records, skipped } = await readObjects(directory, collection, [id]);
    if (skipped.length > 0) throw new SourceError('permission', UNKNOWN_STATE);
    // Graph also finds a user by sign-in name, which is not the record's id.
    return records.find((record) => record.id === id);
  } catch (error) {
    if (error instanceof SourceError && /invalid object identifier/i.test(error.message)) return undefined;
    throw error;
  }
}

function open(context: SourceContext<Configuration, Credentials>): Source {
  const graph = createGraph(graphUrl(context.configuration), context);
  const mapped = (resource: Resource): string[] => context.mappedPaths[resource] ?? [];
  let known: Directory | undefined;

  async function directory(): Promise<Directory> {
    known ??= {
      graph,
      selections: {
        users: await selectionFor(graph, 'users', mapped('users')),
        groups: await selectionFor(graph, 'groups', mapped('groups')),
      },
    };
    return known;
  }

  /** With every known property, not only the mapped ones, so that a person can see what there is to map. */
  async function sample(collection: string, limit: number): Promise<SourceRecord[]> {
    if (!isResource(collection)) return [];
    const selection = await selectionFor(graph, collection, [...knownPaths(collection), ...mapped(collection)]);
    return toRecords(collection, await listSome(graph, collection, readQuery(selection), limit)).records.slice(
      0,
      limit,
    );
  }

  async function describeTable(name: Resource): Promise<SourceTable> {
    const fields = declaredAndSampled(
      FIELDS[name],
      (await sample(name, DESCRIBED_OBJECTS)).map(({ data }) => data),
    );
    return { name, collection: name, fields: fields.filter((field) => !field.name.startsWith(EXTENSION_HOLDER)) };
  }

  return {
    ping: () => ping(graph),
    sample,
    describe: async () => ({ tables: [await describeTable('users'), await describeTable('groups')] }),
    async *readAll(cursor) {
      yield* readAll(await directory(), cursor);
    },
    async *readChanges(watermark) {
      yield* readChanges(await directory(), watermark);
    },
    readRecord: async (ref) => readRecord(await directory(), ref),
    async summarize() {
      const [users, groups] = await Promise.all([count(graph, 'users'), count(graph, 'groups')]);
      return { user_count: users.total, group_count: groups.total, counts_exact: users.isExact && groups.isExact };
    },
    async checkUrl(url) {
      await context.http.bytes({ url, auth: context.oauth });
    },
  };
}

export const azureAdConnector: Connector<Configuration, Credentials> = {
  provider: 'azure_ad',
  template: TEMPLATE,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['tenant_id', 'graph_url', 'auth_url', 'token_url'],
  origin: (configuration) => new URL(graphUrl(configuration)).origin,
  collections: () => COLLECTIONS,
  oauth: oauthProfile,
  open,
};
