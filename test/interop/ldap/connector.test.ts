import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ldapConnector } from '../../../shared/connectors/ldap/connector.ts';
import { DAY } from '../../../shared/time.ts';
import { freePort } from '../../support/peers.ts';
import { collect } from '../../support/source.ts';
import { testDataDir } from '../../support/test-data.ts';
import { BASE, directMembers, dnOf, entry, group, person, serve, tree } from './people.ts';

const READER = { bind_dn: dnOf('reader'), password: 'reader-password' };
const reader = entry(
  'reader',
  'organizationalRole',
  'objectClass: simpleSecurityObject',
  'userPassword: reader-password',
);
const people = (count, ...lines) => Array.from({ length: count }, (_, index) => person(`user${index}`, ...lines));
const named = ({ records }, cn) => records.find(({ data }) => data.cn === cn);

async function expectSingleReadsToAgree(source, { records, members }) {
  for (const record of records) {
    const { memberOf, ...read } = await source.readRecord(record);
    expect(read).toEqual(record);
    const holders = Object.keys(members).filter((id) => record.aliases.some((alias) => members[id].includes(alias)));
    expect(memberOf.sort()).toEqual(holders.sort());
  }
}

describe.skipIf(!testDataDir)('public directories (skipped without PIPWELL_TEST_DATA)', () => {
  async function load(name) {
    const ldif = readFileSync(join(testDataDir, 'ldap', `${name}.ldif`), 'utf8');
    const { slapd, open } = await serve({ ldif });
    const source = open({ page_size: 3 });
    const listing = await collect(source.readAll());
    expect(listing.skipped).toEqual([]);
    await expectSingleReadsToAgree(source, listing);
    return { slapd, source, listing };
  }

  test('Planet Express: groups in the style of Active Directory', async () => {
    const { source, listing } = await load('planetexpress');
    expect(directMembers(listing)).toEqual({
      admin_staff: ['Hermes Conrad', 'Hubert J. Farnsworth'],
      ship_crew: ['Bender Bending Rodriguez', 'Philip J. Fry', 'Turanga Leela'],
    });
    expect(await source.summarize()).toEqual({ user_count: 7, group_count: 2, counts_exact: true });
    expect((await source.describe()).tables[0].fields.map(({ name }) => name)).toContain('employeeType');
  });

  test('Seven Seas: unique members and managers', async () => {
    const { listing } = await load('sevenseas');
    expect(listing.ids.users).toHaveLength(11);
    expect(directMembers(listing)['HMS Lydia']).toContain('William Bush');
    const manager = ldapConnector.alias(named(listing, 'William Bush').data.manager);
    expect(named(listing, 'Horatio Hornblower').aliases).toContain(manager);
  });

  test('awkward DNs match however a group spells them', async () => {
    const { slapd, source } = await load('awkward-dns');
    const spellings = [
      'CN=\\22\\2B\\2C\\3B\\3C\\3E\\5C',
      'cn=\\23123456',
      'UID=bjensen+CN=barbara jensen',
      'cn=WOLFGANG K\\C3\\96LBEL',
      'cn=trailing=',
    ];
    const members = spellings.map((rdn) => `member: ${rdn}, OU=Misc,dc=example,dc=org`);
    await slapd.modify(['dn: cn=odd,dc=example,dc=org', 'objectClass: groupOfNames', 'cn: odd', ...members].join('\n'));
    const listing = await collect(source.readAll());
    expect(directMembers(listing).odd).toEqual([
      '"+,;<>\\',
      '#123456',
      'Barbara Jensen',
      'Wolfgang Kölbel',
      'trailing=',
    ]);
    await expectSingleReadsToAgree(source, listing);
  });
});

test('nested, circular, POSIX and primary groups', async () => {
  const posix = ['objectClass: posixAccount', 'uidNumber: 1', 'homeDirectory: /'];
  const { open } = await serve({
    ldif: tree(
      person('ana', ...posix, 'gidNumber: 100'),
      person('bo', ...posix, 'gidNumber: 200'),
      person('chidi'),
      person('star*(x)'),
      entry('staff', 'posixGroup', 'gidNumber: 100', 'memberUid: bo', 'memberUid: CHIDI'),
      group('inner', 'chidi', 'outer', 'nobody'),
      group('outer', 'inner', 'star*(x)'),
    ),
  });
  const listing = await collect(open().readAll());
  expect(directMembers(listing)).toEqual({
    staff: ['ana', 'bo'],
    inner: ['chidi', 'outer'],
    outer: ['inner', 'star*(x)'],
  });
  await expectSingleReadsToAgree(open(), listing);
});

test("an administrator's lock and an expiry make an account inactive, a passing lock-out does not", async () => {
  const { open } = await serve({
    directives: 'overlay ppolicy',
    ldif: tree(
      person('locked', 'pwdAccountLockedTime: 000001010000Z'),
      person('mistyped', 'pwdAccountLockedTime: 20260101000000Z'),
      person('expired', 'objectClass: shadowAccount', 'shadowExpire: 1'),
      person('lasting', 'objectClass: shadowAccount', 'shadowExpire: -1'),
    ),
  });
  const { records } = await collect(open().readAll());
  const states = Object.fromEntries(records.map(({ data, active }) => [data.cn, active]));
  expect(states).toEqual({ locked: false, mistyped: true, expired: false, lasting: true });
});

test('a mapping reads any attribute in any case, but never a password', async () => {
  const { open } = await serve({ ldif: tree(person('ana', 'userPassword: hunter2', 'employeeType: Pilot')) });
  const source = open({ mappedPaths: { users: ['EMPLOYEETYPE', 'userPassword', '*'] } });
  const { records } = await collect(source.readAll());
  expect(records[0].data).toEqual({ id: records[0].id, dn: dnOf('ana'), EMPLOYEETYPE: 'Pilot' });
  expect(JSON.stringify(await source.describe())).not.toMatch(/hunter2|userPassword/);
});

test('filters narrow listings and single reads alike', async () => {
  const { open } = await serve({ ldif: tree(person('ana', 'title: Pilot'), person('bo')) });
  const bo = named(await collect(open().readAll()), 'bo');
  const narrowed = open({ user_filter: 'title=Pil*' });
  expect((await collect(narrowed.readAll())).records.map(({ data }) => data.cn)).toEqual(['ana']);
  expect(await narrowed.readRecord(bo)).toBeUndefined();
});

test('a filter may span lines and escape letters as UTF-8', async () => {
  const { open } = await serve({
    ldif: tree(person('ana', `l:: ${Buffer.from('Köln').toString('base64')}`), person('bo')),
  });
  const source = open({ user_filter: '(&\n  (objectClass=person)\n  (! (l=K\\c3\\b6ln))\n)' });
  expect((await collect(source.readAll())).records.map(({ data }) => data.cn)).toEqual(['bo']);
});

test('a single read in the middle of a listing does not break its paging', async () => {
  const { open } = await serve({ ldif: tree(...people(9)) });
  const source = open({ page_size: 2 });
  const read = [];
  for await (const { records = [] } of source.readAll()) {
    for (const record of records) read.push(await source.readRecord(record));
  }
  expect(read.filter(Boolean)).toHaveLength(9);
});

describe('a listing that cannot be whole fails', () => {
  test("at the server's size limit, until that is raised", async () => {
    const ldif = tree(reader, ...people(520));
    const limited = await serve({ ldif });
    await expect(collect(limited.open({ credentials: READER }).readAll())).rejects.toThrow(/size limit.*prtotal/);
    const raised = await serve({ ldif, directives: 'limits users size.prtotal=unlimited' });
    expect((await collect(raised.open({ credentials: READER }).readAll())).ids.users).toHaveLength(520);
  });

  test.each(['url', 'tlsUrl', 'start_tls'])('when the server dies midway (%s)', async (way) => {
    const { slapd, open } = await serve({ ldif: tree(...people(9)), tls: true });
    const settings = { url: slapd[way] ?? slapd.url, start_tls: way === 'start_tls' };
    const pages = open({ ...settings, page_size: 2, ca_certificate: slapd.caCertificate }).readAll();
    await pages.next();
    await slapd.stop();
    await expect(collect(pages)).rejects.toMatchObject({ kind: 'unreachable' });
  });
});

test('the connection test tells its failures apart', async () => {
  const directives = 'access to attrs=userPassword by * auth\naccess to * by * search';
  const { open } = await serve({ ldif: tree(reader, person('ana')), directives });
  const failure = (settings) =>
    open(settings)
      .ping()
      .catch((error) => error);
  expect(await failure({ credentials: { ...READER, password: 'wrong' } })).toMatchObject({ kind: 'credentials' });
  expect(await failure({ credentials: READER })).toMatchObject({ kind: 'permission' });
  expect((await failure({ base_dn: `ou=none,${BASE}` })).message).toMatch(/base_dn does not exist/);
  expect(await failure({ url: `ldap://127.0.0.1:${await freePort()}` })).toMatchObject({ kind: 'unreachable' });
  expect(await failure({ start_tls: true })).toMatchObject({ kind: 'tls', message: expect.stringMatching(/not sent/) });
});

describe('TLS', () => {
  const ldif = tree(person('ana'));
  const ways = ({ tlsUrl }) => [{ url: tlsUrl }, { start_tls: true }, { url: tlsUrl, start_tls: true }];

  test('works with the authority given, and fails without it', async () => {
    const { slapd, open } = await serve({ ldif, tls: true, directives: 'security tls=1' });
    for (const way of ways(slapd)) {
      const { records } = await collect(open({ ...way, ca_certificate: slapd.caCertificate }).readAll());
      expect(records).toHaveLength(1);
      await expect(open(way).ping()).rejects.toMatchObject({ kind: 'tls' });
    }
    await expect(open().ping()).rejects.toThrow(/requires TLS/);
  });

  test('checks the certificate against the configured name, not the address', async () => {
    const { slapd, open } = await serve({ ldif, tls: 'DNS:localhost' });
    for (const way of ways(slapd)) {
      const settings = { url: slapd.url, ...way, ca_certificate: slapd.caCertificate };
      await expect(open(settings).ping()).rejects.toMatchObject({ kind: 'tls' });
      await open({ ...settings, url: settings.url.replace('127.0.0.1', 'localhost') }).ping();
    }
  });
});

describe('incremental reads', () => {
  const OLD = ['createTimestamp: 20200101000000Z', 'modifyTimestamp: 20200101000000Z'];

  async function afterFullRead(now) {
    const { slapd, open } = await serve({
      ldif: tree(...people(3, ...OLD), [group('crew', 'user0'), ...OLD].join('\n')),
    });
    const source = open({ now, user_filter: '(&(objectClass=person)(!(title=Gone)))' });
    const full = await collect(source.readAll());
    return { slapd, full, changes: () => collect(source.readChanges(full.watermark)) };
  }

  test.each([0, DAY, -DAY])('give only what changed, with our clock off by %i ms', async (skew) => {
    const { slapd, full, changes } = await afterFullRead(() => Date.now() + skew);
    expect((await changes()).records).toEqual([]);
    await slapd.modify(`dn: ${dnOf('user0')}\nchangetype: modify\nadd: title\ntitle: Pilot\n\n${person('new')}`);
    expect((await changes()).records).toMatchObject([
      { data: { cn: 'user0', title: 'Pilot' }, memberOf: full.ids.groups },
      { data: { cn: 'new' }, memberOf: [] },
    ]);
  });

  test.each([
    ['deletion', 'changetype: delete'],
    ['rename', 'changetype: modrdn\nnewrdn: cn=other\ndeleteoldrdn: 1'],
    ['move out of the filter', 'changetype: modify\nadd: title\ntitle: Gone'],
  ])('ask for a full sync after a %s', async (_, change) => {
    const { slapd, changes } = await afterFullRead();
    await slapd.modify(`dn: ${dnOf('user1')}\n${change}`);
    await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
  });
});
