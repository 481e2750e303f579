import type { Connector, Source } from '../contract.ts';
import { OktaApi, type OktaContext } from './api.ts';
import { describe, ping, sample, summarize } from './inspection.ts';
import { addMfa, readRecord } from './lookups.ts';
import { oauthProfile } from './oauth.ts';
import { readAll, readChanges } from './reads.ts';
import { configurationSchema, credentialsSchema, type OktaConfiguration, type OktaCredentials } from './settings.ts';
import { GROUP_RULES, MFA_RULES, template, USER_RULES } from './template.ts';

function open(context: OktaContext): Source {
  const withMfa = context.configuration.mfa_enabled === true;
  const api = new OktaApi(context, { isPaced: false });
  const reader = { api: new OktaApi(context, { isPaced: true }), withMfa, now: () => context.now() };
  return {
    ping: () => ping(api),
    describe: () => describe(api, withMfa),
    summarize: () => summarize(api),
    checkUrl: (url) => api.check(url),
    readAll: (cursor) => readAll(reader, cursor),
    readChanges: (watermark, cursor) => readChanges(reader, watermark, cursor),
    readRecord: (ref) => readRecord(api, ref, withMfa),
    async sample(collection, limit) {
      const records = await sample(api, collection === 'groups' ? 'groups' : 'users', limit);
      if (withMfa) await addMfa(api, records);
      return records;
    },
  };
}

export const oktaConnector: Connector<OktaConfiguration, OktaCredentials> = {
  provider: 'okta',
  template,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['domain', 'authorization_server', 'auth_url', 'token_url'],
  origin: ({ domain }) => domain,
  collections: ({ mfa_enabled }) => [
    {
      name: 'users',
      rules: mfa_enabled ? { ...USER_RULES, ...MFA_RULES } : USER_RULES,
      memberships: true,
      fallbackPrefixes: ['profile'],
    },
    { name: 'groups', rules: GROUP_RULES, memberships: true, fallbackPrefixes: ['profile'] },
  ],
  oauth: oauthProfile,
  open,
};
