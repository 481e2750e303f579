import * as z from 'zod';
import { pastedCertificate } from '../kit/certificate.ts';
import { optional, pastedFlag, pastedInteger, pastedPassword, pastedText } from '../kit/pasted.ts';
import { normalizeDn } from './dn.ts';
import { parseFilter } from './filter.ts';

function parseLdapUrl(text: string): URL | undefined {
  const url = URL.parse(text);
  const isLdap = url?.protocol === 'ldap:' || url?.protocol === 'ldaps:';
  return url && isLdap && url.hostname && !url.username && !url.password ? url : undefined;
}

function isFilter(text: string): boolean {
  try {
    return Boolean(parseFilter(text));
  } catch {
    return false;
  }
}

const url = pastedText
  .refine(parseLdapUrl, { error: 'must be ldaps://host or ldap://host, with an optional port', abort: true })
  .overwrite((text) => {
    const parsed = parseLdapUrl(text);
    return parsed ? `${parsed.protocol}//${parsed.host.toLowerCase()}` : text;
  });

const filter = pastedText.refine(isFilter, 'must be an LDAP filter, such as (objectClass=person)');

export const configurationSchema = z.object({
  url: url.describe('ldaps://host:636, or ldap://host:389 with start_tls.'),
  base_dn: pastedText
    .refine(normalizeDn, 'must be a DN, such as dc=corp,dc=example')
    .describe('Users and groups are looked for anywhere below this entry.'),
  user_filter: optional(filter).describe('Which entries are users. Default: people and POSIX accounts.'),
  group_filter: optional(filter).describe('Which entries are groups. Default: the usual group classes.'),
  start_tls: optional(pastedFlag).describe('Encrypts an ldap:// connection.'),
  ca_certificate: optional(pastedCertificate).describe("The PEM text of the server's certificate authority."),
  page_size: optional(pastedInteger(1, 1000)).describe('Entries per page. Default 500.'),
});

export const credentialsSchema = z.object({
  bind_dn: pastedText,
  // A bind with an empty password is an anonymous one, and can report success.
  password: pastedPassword,
});

export type LdapConfiguration = z.output<typeof configurationSchema>;
export type LdapCredentials = z.output<typeof credentialsSchema>;
