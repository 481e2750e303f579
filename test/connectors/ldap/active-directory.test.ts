import { describe, expect, onTestFinished, test } from 'vitest';
import { DOMAIN, startDomainDouble } from '../../../local/doubles/ldap/active-directory.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { ldapConnector } from '../../../shared/connectors/ldap/connector.ts';
import { guidText } from '../../../shared/connectors/ldap/syntaxes.ts';
import { DAY, HOUR } from '../../../shared/time.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';
import { collect, openSource } from '../../support/source.ts';

const dnOf = (name) => `CN=${name.replace(/[,+"\\#]/g, '\\$&')},${DOMAIN}`;
const names = ({ records }) => records.map(({ data }) => data.cn);
const toFileTime = (time) => String((BigInt(time) + 11_644_473_600_000n) * 10_000n);

function sid(relativeId) {
  const bytes = Buffer.from('01050000000000051500000001000000020000000300000000000000', 'hex');
  bytes.writeUInt32LE(relativeId, 24);
  return bytes;
}

function putUser(domain, cn, attributes = {}) {
  const account = { objectClass: ['person', 'user'], objectCategory: 'person', userAccountControl: '512' };
  domain.put(dnOf(cn), { ...account, cn, ...attributes });
}

async function setUp(configuration = {}) {
  const clock = { time: Date.parse('2026-03-01T00:00:00Z') };
  const now = () => clock.time;
  const domain = await startDomainDouble(now);
  const { credentials } = domain.connection;
  const source = openSource(ldapConnector, {
    configuration: { ...domain.connection.configuration, ...configuration },
    credentials,
    now,
  });
  onTestFinished(async () => {
    await source.close();
    await domain.close();
  });
  return { domain, source, clock };
}

describe('conformance', () => {
  const cases = conformanceCases({
    connector: ldapConnector,
    http: false,
    async start(content) {
      const domain = await startDomainDouble();
      const users = { paged: ['a', 'b', 'c', 'd', 'e'], empty: [], 'odd-ids': ODD_IDS }[content].map((name, index) => {
        const objectGUID = Buffer.alloc(16, index + 1);
        putUser(domain, name, { objectGUID });
        return guidText(objectGUID);
      });
      const { configuration, credentials } = domain.connection;
      return {
        configuration: { ...configuration, page_size: 2 },
        credentials,
        wrongCredentials: { ...credentials, password: 'not-the-password' },
        ids: { users },
        interrupt: domain.close,
        close: domain.close,
      };
    },
  });
  for (const { name, run } of cases) test(name, run);
});

test('the id is the objectGUID, also where its bytes are valid text', async () => {
  const { domain, source } = await setUp();
  putUser(domain, 'Ana', { objectGUID: Buffer.from('0123456789abcdef') });
  const id = '33323130-3534-3736-3839-616263646566';
  expect((await collect(source.readAll())).ids.users).toEqual([id]);
  expect((await source.readRecord({ collection: 'users', id })).data).toMatchObject({
    cn: 'Ana',
    whenChanged: '2026-03-01T00:00:00.000Z',
  });
});

test('disabled and expired accounts are inactive, and computers and contacts are not users', async () => {
  const { domain, source, clock } = await setUp();
  for (const flags of ['512', '66048', '514', '66050', 'odd']) putUser(domain, flags, { userAccountControl: flags });
  putUser(domain, 'expired', { accountExpires: toFileTime(clock.time - DAY) });
  putUser(domain, 'expiring', { accountExpires: toFileTime(clock.time + DAY) });
  putUser(domain, 'never', { accountExpires: '9223372036854775807' });
  putUser(domain, 'zero', { accountExpires: '0' });
  putUser(domain, 'locked out', { 'msDS-User-Account-Control-Computed': '16' });
  putUser(domain, 'laptop', { objectClass: ['user', 'computer'], objectCategory: 'computer' });
  putUser(domain, 'contact', { objectClass: ['person', 'contact'] });

  const { records } = await collect(source.readAll());
  const withState = (state) => names({ records: records.filter(({ active }) => active === state) });
  expect(withState(true)).toEqual(['512', '66048', 'expiring', 'never', 'zero', 'locked out']);
  expect(withState(false)).toEqual(['514', '66050', 'odd', 'expired']);
  expect(await source.summarize()).toEqual({ user_count: 6, group_count: 0, counts_exact: true });
});

test('an account whose flags are hidden is skipped, not taken for enabled', async () => {
  const { domain, source } = await setUp();
  putUser(domain, 'Ana', { userAccountControl: [] });
  const { records, skipped } = await collect(source.readAll());
  expect(records).toEqual([]);
  expect(skipped).toEqual([{ collection: 'users', id: expect.any(String), reason: expect.stringMatching(/userAcc/) }]);
  await expect(source.readRecord(skipped[0])).rejects.toMatchObject({ kind: 'permission' });
  await expect(source.ping()).rejects.toMatchObject({ kind: 'permission' });
});

test.each([
  [1500, 3001],
  [1500, 3000],
  [7, 20],
])('with ranges of %i, all %i members are read', async (rangeSize, count) => {
  const { domain, source } = await setUp();
  domain.settings.rangeSize = rangeSize;
  const member = Array.from({ length: count }, (_, index) => dnOf(`user${index}`));
  domain.put(dnOf('Large'), { objectClass: 'group', cn: 'Large', member });
  const { members } = await collect(source.readAll());
  expect(Object.values(members)).toEqual([member.map((dn) => dn.toLowerCase()).sort()]);
});

test('the primary group holds its users, though it does not list them', async () => {
  const { domain, source } = await setUp();
  putUser(domain, 'Ana', { objectSid: sid(1105), primaryGroupID: '513' });
  domain.put(dnOf('Domain Users'), { objectClass: 'group', cn: 'Domain Users', objectSid: sid(513) });
  domain.put(dnOf('Domain Admins'), { objectClass: 'group', cn: 'Domain Admins', objectSid: sid(512) });
  const { records, members } = await collect(source.readAll());
  const [ana, users] = records;
  const holders = Object.keys(members).filter((group) => members[group].some((name) => ana.aliases.includes(name)));
  expect(holders).toEqual([users.id]);
  expect((await source.readRecord(ana)).memberOf).toEqual([users.id]);
});

test("a mail attribute that spells another user's DN or login gains none of their groups", async () => {
  const { domain } = await setUp();
  putUser(domain, 'Ana');
  putUser(domain, 'Bo', { mail: dnOf('Ana') });
  putUser(domain, 'Cy', { mail: 'uid:root@corp.example' });
  domain.put(dnOf('Admins'), {
    objectClass: 'group',
    cn: 'Admins',
    member: dnOf('Ana'),
    memberUid: 'root@corp.example',
  });
  const { configuration, credentials } = domain.connection;
  const { users } = await (await follow(memoryApi(), 'ldap', configuration, credentials)).sync();
  const groupsByName = Object.fromEntries(Object.values(users).map(({ name, groups }) => [name, groups]));
  expect(groupsByName).toEqual({ Ana: ['Admins'], Bo: [], Cy: [] });
});

test('an empty page with a cookie does not end the listing', async () => {
  const { domain, source } = await setUp({ page_size: 2 });
  domain.settings.sendsEmptyPages = true;
  for (const name of 'abcde') putUser(domain, name);
  expect(names(await collect(source.readAll()))).toEqual([...'abcde']);
});

test('a dropped connection fails the listing, and the next call binds again', async () => {
  const { domain, source } = await setUp({ page_size: 1 });
  for (const name of 'abcde') putUser(domain, name);
  const pages = source.readAll();
  await pages.next();
  domain.dropConnections();
  await expect(collect(pages)).rejects.toMatchObject({ kind: 'unreachable' });
  expect(names(await collect(source.readAll()))).toEqual([...'abcde']);
});

test('a reference to another domain is reported, not followed', async () => {
  const { domain, source } = await setUp();
  domain.settings.references.push(`ldap://child.corp.example/DC=child,${DOMAIN}`);
  expect((await collect(source.readAll())).warnings).toEqual([expect.stringContaining('child.corp.example')]);
});

test('describing the schema asks for no value of a password or picture', async () => {
  const { domain, source } = await setUp();
  putUser(domain, 'Ana', { unicodePwd: 'secret', thumbnailPhoto: 'picture', extensionAttribute1: 'blue' });
  const { tables } = await source.describe();
  expect(tables[0].fields).toContainEqual(expect.objectContaining({ name: 'extensionAttribute1', example: 'blue' }));
  const asked = domain.searches.filter(({ namesOnly }) => !namesOnly).flatMap(({ attributes }) => attributes);
  expect(asked.filter((name) => /\*|unicodePwd|photo/i.test(name))).toEqual([]);
});

describe('incremental reads', () => {
  async function afterFullRead() {
    const setting = await setUp();
    putUser(setting.domain, 'Ana');
    putUser(setting.domain, 'Bo', { accountExpires: toFileTime(setting.clock.time + DAY) });
    setting.domain.put(dnOf('Crew'), { objectClass: 'group', cn: 'Crew', member: [dnOf('Ana')] });
    const { watermark, ids } = await collect(setting.source.readAll());
    return { ...setting, ids, changes: () => collect(setting.source.readChanges(watermark)) };
  }

  test('give just the entries with a newer update number, with their groups', async () => {
    const { domain, changes, ids } = await afterFullRead();
    expect(names(await changes())).toEqual([]);
    domain.put(dnOf('Ana'), { userAccountControl: '514' });
    expect((await changes()).records).toMatchObject([{ active: false, memberOf: ids.groups }]);
  });

  test('give the empty list of a group that lost its last member', async () => {
    const { domain, changes, ids } = await afterFullRead();
    domain.put(dnOf('Crew'), { member: [] });
    expect((await changes()).members).toEqual({ [ids.groups[0]]: [] });
  });

  test('give a new entry, and an account that expired without being written to', async () => {
    const { domain, changes, clock } = await afterFullRead();
    clock.time += DAY + HOUR;
    putUser(domain, 'Chidi');
    expect((await changes()).records.map(({ data, active }) => [data.cn, active])).toEqual([
      ['Bo', false],
      ['Chidi', true],
    ]);
  });

  test('ask for a full sync after a deletion, even if a new entry took the name', async () => {
    const { domain, changes, clock } = await afterFullRead();
    clock.time += HOUR;
    domain.remove(dnOf('Ana'));
    putUser(domain, 'Ana');
    await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
  });

  test('ask for a full sync when the domain controller is another', async () => {
    const { domain, changes } = await afterFullRead();
    domain.settings.invocationId = Buffer.alloc(16);
    await expect(changes()).rejects.toMatchObject({ kind: 'resync', message: expect.stringMatching(/controller/) });
  });
});
