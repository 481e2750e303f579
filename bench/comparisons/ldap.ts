import { generateMemberships, generateUser } from '../../local/doubles/okta/generator.ts';
import { type Figure, medianOf, type Options, repeated } from '../figure.ts';
import { firstSync } from '../support/measured-sync.ts';
import { groupCount } from '../support/okta.ts';
import { helper, stoppedAtEnd } from '../support/peers.ts';
import { readWith } from '../support/readers.ts';

const BASE = 'dc=corp,dc=example';

function userDn(position: number): string {
  return `uid=user${position},ou=people,${BASE}`;
}

function entry(dn: string, attributes: Record<string, unknown>): string {
  const lines = Object.entries(attributes).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => `${name}:: ${Buffer.from(String(value)).toString('base64')}`),
  );
  return `dn: ${dn}\n${lines.join('\n')}\n`;
}

function userEntry(users: number, position: number): string {
  const { firstName, lastName, email, title, department, managerId } = generateUser({ users }, position, '').profile;
  return entry(userDn(position), {
    objectClass: 'inetOrgPerson',
    uid: `user${position}`,
    cn: `${firstName} ${lastName}`,
    givenName: firstName,
    sn: lastName,
    mail: email,
    title,
    departmentNumber: department,
    manager: managerId && userDn(Number(String(managerId).slice(3))),
  });
}

/** The same people and groups as the generated Okta org. */
function directory(users: number): string {
  return [
    entry(BASE, { objectClass: ['dcObject', 'organization'], dc: 'corp', o: 'Corp' }),
    ...['people', 'groups'].map((ou) => entry(`ou=${ou},${BASE}`, { objectClass: 'organizationalUnit', ou })),
    ...Array.from({ length: users }, (_, position) => userEntry(users, position)),
    ...generateMemberships({ users }).map((members, position) => {
      const cn = `team${position}`;
      return entry(`cn=${cn},ou=groups,${BASE}`, { objectClass: 'groupOfNames', cn, member: members.map(userDn) });
    }),
  ].join('\n');
}

/** A first full sync from a real OpenLDAP. */
export async function ldap(options: Options): Promise<Figure[]> {
  const records = options.users + groupCount(options.users);
  const { startSlapd } = await helper('slapd');
  await using slapd = stoppedAtEnd(await startSlapd({ ldif: directory(options.users) }));
  const turns = await repeated(options.repeats, async () => ({
    own: await firstSync(options, slapd.connection, records),
    peer: await readWith(records, 'backstageLdap', slapd.connection),
  }));

  function compared(what: string, field: 'milliseconds' | 'peakMegabytes'): Omit<Figure, 'unit'> {
    const values = (reader: 'own' | 'peer'): number[] => turns.map((turn) => turn[reader][field]);
    return { ...medianOf(what, values('own')), beside: medianOf("Backstage's module", values('peer')) };
  }

  return [
    { ...compared('LDAP sync', 'milliseconds'), unit: 'ms', limit: 1 },
    { ...compared('LDAP sync, peak memory', 'peakMegabytes'), unit: 'MB', limit: 0.5 },
  ];
}
