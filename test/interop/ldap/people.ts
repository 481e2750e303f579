import { onTestFinished } from 'vitest';
import { ldapConnector } from '../../../shared/connectors/ldap/connector.ts';
import { startSlapd } from '../../support/slapd.ts';
import { openSource } from '../../support/source.ts';

export const BASE = 'dc=corp,dc=example';
export const dnOf = (name) => `cn=${name},${BASE}`;

export function entry(name, objectClass, ...lines) {
  // Sorted, because slapadd needs an attribute's values next to each other.
  return [`dn: ${dnOf(name)}`, ...[`objectClass: ${objectClass}`, `cn: ${name}`, ...lines].sort()].join('\n');
}

export const person = (name, ...lines) => entry(name, 'inetOrgPerson', `sn: ${name}`, `uid: ${name}`, ...lines);

/** The empty member stands in for the one that the schema demands. */
export const group = (name, ...members) =>
  entry(name, 'groupOfNames', 'member:', ...members.map((member) => `member: ${dnOf(member)}`));

export const tree = (...entries) => `${[`dn: ${BASE}\nobjectClass: domain\ndc: corp`, ...entries].join('\n\n')}\n`;

/** A slapd and a way to open it, both ended with the test. */
export async function serve(options) {
  const slapd = await startSlapd(options);
  onTestFinished(slapd.stop);
  function open({ credentials = slapd.connection.credentials, now, mappedPaths, ...settings } = {}) {
    const configuration = { ...slapd.connection.configuration, ...settings };
    const source = openSource(ldapConnector, { configuration, credentials, now, mappedPaths });
    onTestFinished(source.close);
    return source;
  }
  return { slapd, open };
}

/** Each group's direct members by name, matched by alias. */
export function directMembers({ records, members }) {
  const nameOf = ({ data }) => [data.cn].flat()[0];
  const isIn = (record, id) => record.aliases.some((alias) => members[id].includes(alias));
  return Object.fromEntries(
    records
      .filter(({ collection }) => collection === 'groups')
      .map((found) => [
        nameOf(found),
        records
          .filter((record) => isIn(record, found.id))
          .map(nameOf)
          .sort(),
      ]),
  );
}
