import * as z from 'zod';
import { isJsonObject } from '../../json.ts';
import { oauthToken } from '../kit/oauth-token.ts';
import {
  optional,
  pastedBaseUrl,
  pastedHeaderName,
  pastedInteger,
  pastedPassword,
  pastedSecret,
  pastedText,
  pastedUrl,
} from '../kit/pasted.ts';

const MOST_COLLECTIONS = 50;
const SECRET_HEADER = /authorization|cookie|api-?key|token|secret/i;

const scalar = z.union([z.string(), z.number(), z.boolean()]);
const parameters = z.record(z.string(), scalar.transform(String));

/** Always under the endpoint, so that credentials go nowhere else. */
const path = pastedText
  .refine((text) => !/^([a-z][a-z\d+.-]*:)?\/\//i.test(text), 'must be a path under the endpoint, not a URL')
  .refine((text) => !/(^|[/\\])(\.|%2e){2}([/\\?]|$)|#/i.test(text), 'must not hold ".." or "#"')
  .overwrite((text) => (text.startsWith('/') ? text : `/${text}`));

const anyStyle = {
  size_parameter: optional(pastedText).describe('The query parameter that takes batch_size'),
  total_path: optional(pastedText).describe('Where a reply gives the number of all records'),
};

const pagingStyles = z.discriminatedUnion('style', [
  z.object({ style: z.literal('link'), next_path: optional(pastedText), ...anyStyle }),
  z.object({ style: z.literal('offset'), parameter: pastedText.default('offset'), ...anyStyle }),
  z.object({
    style: z.literal('page'),
    parameter: pastedText.default('page'),
    first_page: pastedInteger(0, 1).default(1),
    ...anyStyle,
  }),
  z.object({
    style: z.literal('cursor'),
    parameter: pastedText.default('cursor'),
    next_path: pastedText.default('next_cursor'),
    ...anyStyle,
  }),
  z.object({ style: z.literal('none'), ...anyStyle }),
]);

const paging = z.preprocess(
  (given) => (typeof given === 'string' ? { style: given.trim().toLowerCase() } : given),
  pagingStyles,
);

const collection = z.object({
  name: pastedText
    .regex(/^[a-z][a-z\d_]*$/, 'must be lower-case letters, digits and underscores')
    .refine((name) => !['metadata', 'constructor', 'prototype'].includes(name), 'is reserved'),
  path,
  query: optional(parameters),
  record_path: optional(pastedText).describe('Where a reply holds the list; by default it is the list'),
  key: pastedText.default('id'),
  paging: paging.default({ style: 'link' }),
  fields: optional(z.array(pastedText).min(1)).describe('The only top-level fields to read'),
  item_path: optional(path.refine((text) => text.includes('{id}'), 'must hold {id}')),
  item_record_path: optional(pastedText),
  active_field: optional(pastedText),
  active_values: optional(z.array(scalar).min(1)),
  deleted_field: optional(pastedText),
  changed_since_parameter: optional(pastedText),
  changed_since_format: z.enum(['iso', 'unix', 'unix_ms']).default('iso'),
});

const collections = z.preprocess(
  (given) =>
    isJsonObject(given)
      ? Object.entries(given).map(([name, settings]) => (isJsonObject(settings) ? { ...settings, name } : settings))
      : given,
  z
    .array(collection)
    .min(1)
    .max(MOST_COLLECTIONS)
    .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, 'two collections share a name'),
);

export const configurationSchema = z.object({
  endpoint: pastedBaseUrl.describe("The API's base URL"),
  collections,
  timeout: pastedInteger(1, 120).default(30).describe('Seconds allowed for one request'),
  batch_size: pastedInteger(1, 10_000).default(100).describe('Records to ask for in one request'),
  headers: optional(
    z
      .record(pastedHeaderName, pastedSecret)
      .refine(
        (headers) => !Object.keys(headers).some((name) => SECRET_HEADER.test(name)),
        'the configuration is not secret: send a key as credentials.api_key, with api_key_header',
      ),
  ),
  api_key_header: optional(pastedHeaderName).describe('By default the key goes as a bearer token'),
  api_key_prefix: optional(pastedSecret).describe('The word before the key, such as Token'),
  token_url: optional(pastedUrl),
  auth_url: optional(pastedUrl),
  token_parameters: optional(parameters).describe('Extra fields of the token request, such as audience'),
  client_authentication: optional(z.enum(['client_secret_post', 'client_secret_basic'])),
});

export const credentialsSchema = z
  .object({
    api_key: optional(pastedSecret),
    username: optional(pastedText),
    password: optional(pastedPassword),
    oauth_token: optional(oauthToken),
  })
  .refine(({ username, password }) => username || !password, { path: ['username'], error: 'a password needs one' })
  .refine(({ api_key, username, oauth_token }) => [api_key, username, oauth_token].filter(Boolean).length <= 1, {
    error: 'give only one of api_key, username with password, and oauth_token',
  });

export type Configuration = z.output<typeof configurationSchema>;
export type Credentials = z.output<typeof credentialsSchema>;
export type RestCollection = z.output<typeof collection>;
