import * as z from 'zod';
import { oauthToken } from '../kit/oauth-token.ts';
import { optional, pastedOrigin, pastedText, pastedUrl } from '../kit/pasted.ts';
import { API_NAME, collectionOf, FIELD_PATH, findStandardObject, STANDARD_OBJECTS } from './names.ts';

// The address bar shows these hosts, but only the org's My Domain host serves the API.
const BROWSER_HOST = /\.(lightning\.force|my\.salesforce-setup)\.com$/;

const objectName = pastedText
  .regex(API_NAME, 'must be an API name such as Account or Project__c')
  .refine((name) => !['metadata', 'groups', 'tables'].includes(name), 'is reserved; spell it as Salesforce does')
  .overwrite((name) => findStandardObject(name)?.name ?? name);

const chosenObject = z.object({
  name: objectName,
  fields: optional(z.array(pastedText.regex(FIELD_PATH, 'must be an API name such as Region__c or Owner.Email'))),
});

const objects = z
  .preprocess(
    (given) => (typeof given === 'string' ? given.split(/[\s,;]+/).filter(Boolean) : given),
    z.array(z.union([objectName, chosenObject])).max(100),
  )
  .refine((list) => {
    const names = list.map((entry) => (typeof entry === 'string' ? entry : entry.name).toLowerCase());
    return new Set(names).size === names.length;
  }, 'must name each object once');

export const configurationSchema = z.object({
  instance_url: pastedOrigin.overwrite((origin) => origin.replace(BROWSER_HOST, '.my.salesforce.com')),
  objects: optional(objects),
  api_version: optional(
    z.coerce
      .string()
      .regex(/^v?\d{2,3}(\.0)?$/, 'must be a version such as 66.0')
      .overwrite((version) => `${Number(version.replace('v', ''))}.0`),
  ),
  auth_url: optional(pastedUrl),
  token_url: optional(pastedUrl),
  audience: optional(pastedOrigin),
});

export const credentialsSchema = z.object({
  oauth_token: oauthToken.superRefine((token, context) => {
    if (token.private_key && !token.username) {
      context.addIssue({ code: 'custom', path: ['username'], message: 'is required with private_key' });
    }
  }),
});

export type Configuration = z.output<typeof configurationSchema>;
export type Credentials = z.output<typeof credentialsSchema>;

export interface ChosenObject {
  name: string;
  collection: string;
  /** Published under their own names. `mapped` publishes only what the rules read. */
  fields: string[] | 'all' | 'mapped';
}

export function chosenObjects({ objects }: Configuration): ChosenObject[] {
  const entries = objects?.length ? objects : STANDARD_OBJECTS.map(({ name }) => name);
  return entries.map((entry) => {
    const { name, fields } = typeof entry === 'string' ? { name: entry, fields: undefined } : entry;
    return { name, collection: collectionOf(name), fields: fields ?? (findStandardObject(name) ? 'mapped' : 'all') };
  });
}
