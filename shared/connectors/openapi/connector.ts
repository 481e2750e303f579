import * as z from 'zod';
import { isJsonObject } from '../../json.ts';
import type { Authorizer } from '../../outbound/contract.ts';
import type { Connector, Page, Source, SourceContext } from '../contract.ts';
import { staticAuthorizer } from '../kit/authorizers.ts';
import { optional, pastedHeaderName, pastedSecret, pastedUrl } from '../kit/pasted.ts';
import { SourceError } from '../source-error.ts';
import { readEndpoints } from './endpoints.ts';
import { readModels } from './models.ts';
import { loadSpec, type Spec, textOf, withoutAbsent } from './spec.ts';
import { collections, template } from './template.ts';

const FILE_BYTES = 16 * 1024 * 1024;
const ALL_FILES_BYTES = 2 * FILE_BYTES;

// A JSON spec may come as an object, not as its text.
const pastedSpec = z
  .union([z.string(), z.record(z.string(), z.unknown())])
  .transform((spec) => (typeof spec === 'string' ? spec : JSON.stringify(spec)));

const configurationSchema = z
  .object({
    spec_url: optional(pastedUrl).describe('Where the spec is served'),
    spec: optional(pastedSpec).describe('The text of the spec, in place of spec_url'),
    api_key_header: optional(pastedHeaderName).describe('The header that carries api_key'),
  })
  .refine(({ spec_url, spec }) => (spec_url === undefined) !== (spec === undefined), {
    path: ['spec_url'],
    error: 'give either spec_url or spec',
  });

const credentialsSchema = z.object({ api_key: optional(pastedSecret) });

type Configuration = z.output<typeof configurationSchema>;
type Credentials = z.output<typeof credentialsSchema>;

export const openapiConnector: Connector<Configuration, Credentials> = {
  provider: 'openapi',
  template,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['spec_url'],
  origin,
  collections: () => collections,
  open,
};

function origin({ spec_url }: Configuration): string | undefined {
  return spec_url && new URL(spec_url).origin;
}

function open({ configuration, credentials, http }: SourceContext<Configuration, Credentials>): Source {
  const { spec_url, spec: pasted = '' } = configuration;
  let loading: Promise<Spec> | undefined;
  let downloadedBytes = 0;

  async function download(url: URL): Promise<Buffer> {
    // The key opens the spec's own server, not whichever one a $ref names.
    const auth = url.origin === origin(configuration) ? keyAuthorizer(configuration, credentials) : undefined;
    const headers = { accept: 'application/json, application/yaml, */*;q=0.8' };
    const { body } = await http.bytes({ url, auth, headers, maxBytes: FILE_BYTES });
    downloadedBytes += body.length;
    if (downloadedBytes <= ALL_FILES_BYTES) return body;
    throw new SourceError('malformed', `The spec's files add up to more than ${ALL_FILES_BYTES} bytes.`);
  }

  async function load(): Promise<Spec> {
    return loadSpec(spec_url ? await download(new URL(spec_url)) : pasted, spec_url, download);
  }

  function spec(): Promise<Spec> {
    loading ??= load();
    return loading;
  }

  async function readPage(): Promise<Required<Pick<Page, 'records' | 'skipped' | 'warnings'>>> {
    const { records, skipped } = readEndpoints(await spec());
    const models = readModels(await spec());
    const warnings = models.flatMap(({ warning }) => warning ?? []);
    return { records: [...records, ...models.map(({ record }) => record)], skipped, warnings };
  }

  return {
    async ping() {
      await spec();
    },
    async describe() {
      const models = readModels(await spec());
      return { tables: models.map(({ table }) => table), warnings: models.flatMap(({ warning }) => warning ?? []) };
    },
    async *readAll() {
      yield await readPage();
    },
    async readRecord({ collection, id }) {
      const { records, skipped } = await readPage();
      const unusable = skipped.find((record) => record.collection === collection && record.id === id);
      if (unusable) throw new SourceError('malformed', `${id} cannot be read. ${unusable.reason}`);
      return records.find((record) => record.collection === collection && record.id === id);
    },
    async summarize() {
      const loaded = await spec();
      const info = isJsonObject(loaded.root.info) ? loaded.root.info : {};
      return withoutAbsent({
        title: textOf(info.title),
        version: textOf(info.version),
        spec_version: loaded.version,
        path_count: loaded.paths.length,
        endpoint_count: readEndpoints(loaded).records.length,
        schema_count: loaded.models.length,
      });
    },
    async checkUrl(url) {
      await download(new URL(url));
    },
  };
}

function keyAuthorizer({ api_key_header }: Configuration, { api_key }: Credentials): Authorizer | undefined {
  if (!api_key) return undefined;
  if (api_key_header) return staticAuthorizer({ [api_key_header]: api_key });
  return staticAuthorizer({ authorization: `Bearer ${api_key}`, 'x-api-key': api_key });
}
