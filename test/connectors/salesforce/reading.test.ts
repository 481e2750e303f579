import { describe, expect, test } from 'vitest';
import { soqlText } from '../../../shared/connectors/salesforce/api.ts';
import { salesforceConnector } from '../../../shared/connectors/salesforce/connector.ts';
import { longId } from '../../../shared/connectors/salesforce/names.ts';
import { DAY, HOUR } from '../../../shared/time.ts';
import { collect } from '../../support/source.ts';
import { addUser, startOrg } from './fixture.ts';

const ONLY_USERS = { objects: ['User'] };
const refusal = (errorCode, status = 400) => ({ status, json: [{ errorCode, message: 'No.' }] });

describe('configuration', () => {
  const parse = (configuration) =>
    salesforceConnector.configuration.parse({ instance_url: 'x.example', ...configuration });

  test('takes what people paste', () => {
    const pasted = {
      instance_url: ' acme.lightning.force.com/lightning/page/home ',
      objects: 'users, Project__c',
      api_version: 60,
    };
    expect(parse(pasted)).toEqual({
      instance_url: 'https://acme.my.salesforce.com',
      objects: ['User', 'Project__c'],
      api_version: '60.0',
    });
    expect(parse(parse(pasted))).toEqual(parse(pasted));
  });

  test.each([
    [['User WHERE IsActive = true']],
    [['../limits']],
    [['User', 'user']],
    [['metadata']],
    [[{ name: 'Account', fields: ['Id, (SELECT Id FROM Contacts)'] }]],
  ])('refuses the objects %j', (objects) => {
    expect(() => parse({ objects })).toThrow();
  });
});

test.each([
  ['005xx000001AbCd', 'AAK'],
  ['005xx000001abcd', 'AAA'],
  ['00Dxx0000001gER', 'EAY'],
  ['00Dxx0000001gEREAY', ''],
])('the id %s gains the suffix "%s"', (id, suffix) => {
  expect(longId(id)).toBe(id + suffix);
});

test('a SOQL value stays a value', () => {
  expect(soqlText("a\\' OR Name != '\n")).toBe("'a\\\\\\' OR Name != \\'\\n'");
});

describe('users', () => {
  test('come with their parents, clean times and no wrapping', async () => {
    const { org, open } = await startOrg();
    const id = addUser(org, 'Ana', { ProfileId: org.create('Profile', { Name: 'Sales' }) });
    const record = await open().readRecord({ collection: 'users', id: id.slice(0, 15) });
    expect(record).toMatchObject({
      id,
      active: true,
      data: { UserRole: null, SystemModstamp: '2026-03-02T08:00:10.000Z' },
    });
    expect(record.data.Profile).toEqual({ Name: 'Sales' });
    expect(record.data).not.toHaveProperty('attributes');
  });

  test('are inactive when deactivated or frozen', async () => {
    const { org, open } = await startOrg();
    const ids = [addUser(org, 'Ana'), addUser(org, 'Ben', { IsActive: false }), addUser(org, 'Cai')];
    org.freeze(ids[2]);
    expect((await collect(open().readAll())).records.map(({ active }) => active)).toEqual([true, false, false]);
    expect((await open().readRecord({ collection: 'users', id: ids[2] })).active).toBe(false);
  });

  test('are listed with a warning where freezes and profiles cannot be read', async () => {
    const { org, open } = await startOrg();
    addUser(org, 'Ana', { UserRoleId: org.create('UserRole', { Name: 'CFO' }) });
    org.hidden.add('UserLogin').add('Profile');
    const { records, warnings } = await collect(open(ONLY_USERS).readAll());
    expect(records).toMatchObject([{ active: true, data: { UserRole: { Name: 'CFO' } } }]);
    expect(warnings).toEqual([expect.stringContaining('Frozen users'), expect.stringContaining('Profile.Name')]);
  });

  test('stay frozen after a stray 404 from UserLogin', async () => {
    const { double, org, open } = await startOrg();
    org.freeze(addUser(org, 'Ana'));
    double.inject({ match: /UserLogin/, reply: { status: 404 } });
    expect(await collect(open(ONLY_USERS).readAll())).toMatchObject({ records: [{ active: false }], warnings: [] });
  });

  test.each([[{ status: 404 }], [{ status: 400, json: [{ errorCode: 'MALFORMED_QUERY', message: 'Unknown query' }] }]])(
    'are listed with a warning where UserLogin always answers %j',
    async (reply) => {
      const { double, org, open } = await startOrg();
      addUser(org, 'Ana');
      double.inject({ match: /UserLogin/, times: Infinity, reply });
      const { records, warnings } = await collect(open(ONLY_USERS).readAll());
      expect([records.length, warnings]).toEqual([1, [expect.stringContaining('Frozen users')]]);
    },
  );

  test('are not listed at all where IsActive is hidden', async () => {
    const { org, open } = await startOrg();
    org.hidden.add('User.IsActive');
    await expect(collect(open().readAll())).rejects.toMatchObject({
      kind: 'permission',
      message: expect.stringContaining('IsActive'),
    });
  });
});

describe('fields', () => {
  async function startProjects() {
    const started = await startOrg();
    started.org.defineObject('Project__c', [
      { name: 'Tags__c', type: 'multipicklist' },
      { name: 'Site__c', type: 'location' },
      { name: 'Tax_Number__c', type: 'encryptedstring' },
      { name: 'Api_Key__c', type: 'string' },
    ]);
    started.org.create('Project__c', { Name: 'Apollo', Tags__c: 'EU;PCI', Tax_Number__c: '1', Api_Key__c: 'k' });
    return started;
  }

  test('a custom object gives all but compound and secret ones', async () => {
    const { open } = await startProjects();
    const [{ collection, data }] = (await collect(open({ objects: ['Project__c'] }).readAll())).records;
    expect([collection, data.Tags__c]).toEqual(['Project__c', ['EU', 'PCI']]);
    expect(Object.keys(data).filter((name) => name.endsWith('__c'))).toEqual(['Tags__c']);
  });

  test('a list of fields is all that is read besides the mapped ones, and may name a secret', async () => {
    const { open } = await startProjects();
    const { records } = await collect(open({ objects: [{ name: 'Project__c', fields: ['api_key__c'] }] }).readAll());
    expect(Object.keys(records[0].data).filter((name) => name.endsWith('__c'))).toEqual(['Api_Key__c']);
  });

  test.each([
    [['Nope__c'], /no object Nope__c/],
    [[{ name: 'Account', fields: ['Nope__c'] }], /Account has no field Nope__c/],
  ])('the objects %j give an error that names the cause', async (objects, message) => {
    const { open } = await startOrg();
    await expect(collect(open({ objects }).readAll())).rejects.toThrow(message);
  });

  test('a mapped path goes into SOQL only if the object has it', async () => {
    const { open, queries } = await startOrg();
    const mappedPaths = { accounts: ['BillingCity', 'BillingAddress', 'Nope', 'Owner.Id FROM User', 'Owner.Title'] };
    await collect(open({ objects: ['Account'] }, { mappedPaths }).readAll());
    expect(queries()).toEqual(['SELECT Id, BillingCity, Owner.Title FROM Account']);
  });

  test('an object too wide for one URL is read whole', async () => {
    const { org, open } = await startOrg();
    const names = Array.from({ length: 500 }, (_, index) => `A_Rather_Long_Custom_Field_Name_${index}__c`);
    org.defineObject(
      'Wide__c',
      names.map((name) => ({ name, type: 'string' })),
    );
    const rows = ['a', 'b'].map((value) => Object.fromEntries(names.map((name) => [name, value])));
    for (const row of rows) org.create('Wide__c', row);
    expect((await collect(open({ objects: ['Wide__c'] }).readAll())).records.map(({ data }) => data)).toMatchObject(
      rows,
    );
  });

  test('the schema has types, references and examples, and the summary has counts', async () => {
    const { org, open } = await startProjects();
    addUser(org, 'Ana');
    const source = open({ objects: ['User', 'Project__c'] });
    const fields = new Map((await source.describe()).tables[1].fields.map((field) => [field.name, field]));
    expect(fields.get('Tags__c')).toMatchObject({ type: 'array', nativeType: 'multipicklist', example: ['EU', 'PCI'] });
    expect(fields.get('OwnerId').references).toBe('User.Id');
    expect(fields.get('Api_Key__c').example).toBeUndefined();
    expect(await source.summarize()).toEqual({ user_count: 1, project__c_count: 1 });
  });
});

describe('a listing', () => {
  async function startUsers(count) {
    const started = await startOrg({ pageSize: 3 });
    const ids = Array.from({ length: count }, (_, index) => {
      started.clock.time += 30 * DAY;
      return addUser(started.org, `User${index}`);
    });
    return { ...started, ids };
  }

  test('starts its query again when the locator has expired', async () => {
    const { double, open, ids } = await startUsers(7);
    const [first] = (await collect(open(ONLY_USERS).readAll())).pages;
    double.expireLocators();
    expect((await collect(open(ONLY_USERS).readAll(first.cursor))).ids.users).toEqual(ids);
  });

  test('halves its window of time until the query no longer times out', async () => {
    const { double, open, ids, queries } = await startUsers(7);
    double.limits.slowAbove = 2;
    expect((await collect(open(ONLY_USERS).readAll())).ids.users).toEqual(ids);
    expect(queries().at(-1)).toMatch(/WHERE SystemModstamp >= \S+Z ORDER BY/);
  });

  test.each(['QUERY_TIMEOUT', 'INVALID_QUERY_LOCATOR'])('gives up when %s never stops', async (code) => {
    const { double, open } = await startUsers(1);
    double.inject({ match: /FROM%20User($|%20)/, times: Infinity, reply: refusal(code) });
    await expect(collect(open(ONLY_USERS).readAll())).rejects.toThrow(code);
  });

  test.each([
    [{ done: false, records: [] }],
    [{ done: false, records: [], nextRecordsUrl: '//127.0.0.1:1/services/data/v66.0/query/x' }],
  ])('fails on the page %j', async (json) => {
    const { double, open } = await startUsers(7);
    double.inject({ match: '/services/data/v66.0/query/', reply: { json } });
    await expect(collect(open(ONLY_USERS).readAll())).rejects.toMatchObject({ kind: 'malformed' });
  });

  test('pauses, blaming no credential, when the API allowance is spent', async () => {
    const { double, open, clock } = await startUsers(1);
    double.limits.requestsLeft = 0;
    await expect(collect(open().readAll())).rejects.toMatchObject({ kind: 'rate_limited', retryAt: clock.time + HOUR });
  });

  test('waits out a 420', async () => {
    const { double, open, ids } = await startUsers(1);
    double.inject({ match: '/services/data', times: 2, reply: { status: 420, body: '<html></html>' } });
    expect((await collect(open(ONLY_USERS).readAll())).ids.users).toEqual(ids);
  });
});
