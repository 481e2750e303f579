import type { Connector, Source } from '../contract.ts';
import type { LdapContext } from './connection.ts';
import { DirectoryPool } from './directory.ts';
import { normalizeDn } from './dn.ts';
import { describe, ping, sample, summarize } from './inspection.ts';
import { readAll, readChanges } from './reads.ts';
import { readRecord } from './records.ts';
import { configurationSchema, credentialsSchema, type LdapConfiguration, type LdapCredentials } from './settings.ts';
import { GROUP_RULES, template, USER_RULES } from './template.ts';

function open(context: LdapContext): Source {
  const pool = new DirectoryPool(context);
  return {
    ping: () => pool.use(ping),
    describe: () => pool.use(describe),
    summarize: () => pool.use(summarize),
    sample: (collection, limit) =>
      pool.use((directory) => sample(directory, collection === 'groups' ? 'groups' : 'users', limit)),
    readAll: () => pool.stream(readAll),
    readChanges: (watermark) => pool.stream((directory) => readChanges(directory, watermark)),
    readRecord: (ref) => pool.use((directory) => readRecord(directory, ref)),
    close: () => pool.close(),
  };
}

export const ldapConnector: Connector<LdapConfiguration, LdapCredentials> = {
  provider: 'ldap',
  template,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['url', 'start_tls', 'ca_certificate'],
  collections: () => [
    { name: 'users', rules: USER_RULES, memberships: true },
    { name: 'groups', rules: GROUP_RULES, memberships: true },
  ],
  alias: (reference) => normalizeDn(reference) ?? reference.toLowerCase(),
  open,
};
