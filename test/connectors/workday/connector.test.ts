import { describe, expect, onTestFinished, test } from 'vitest';
import { startWorkdayDouble } from '../../../local/doubles/workday/double.ts';
import { widOf } from '../../../local/doubles/workday/shapes.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { workdayConnector as connector } from '../../../shared/connectors/workday/connector.ts';
import { parseReport } from '../../../shared/connectors/workday/report-stream.ts';
import { compileMapper } from '../../../shared/mapping/compile.ts';
import { collect, openSource } from '../../support/source.ts';

const staff = (length) => Array.from({ length }, (_, n) => ({ employeeId: `e${n}`, name: `Worker ${n}` }));
const employee = (id) => ({ collection: 'employees', id });

async function start(workers) {
  const double = await startWorkdayDouble({ workers });
  onTestFinished(() => double.close());
  return double;
}
const openReport = (double, more) =>
  openSource(connector, { ...double, configuration: { ...double.configuration, ...more } });
const openRest = (double) =>
  openSource(connector, { configuration: double.restConfiguration, credentials: double.oauthCredentials });

function published(record) {
  const mapper = compileMapper(connector.collections()[0], {}, { includeInactive: false });
  return mapper.finish(mapper.draft(record), {});
}

describe.each(['report', 'REST'])('conformance: %s', (mode) => {
  const isRest = mode === 'REST';
  const contents = {
    paged: staff(isRest ? 210 : 5),
    empty: [],
    'odd-ids': ODD_IDS.map((id) => ({ employeeId: id, wid: id })),
  };
  async function startFixture(content) {
    const double = await startWorkdayDouble({ workers: contents[content] });
    return {
      configuration: isRest ? double.restConfiguration : double.configuration,
      credentials: isRest ? double.oauthCredentials : double.credentials,
      ids: { employees: double.workers.map((worker) => (isRest ? widOf(worker) : worker.employeeId)) },
      close: double.close,
    };
  }
  for (const { name, run } of conformanceCases({ connector, start: startFixture, paged: isRest })) test(name, run);
});

describe('a report', () => {
  test('maps the usual columns, and publishes no other', async () => {
    const ana = {
      name: 'Ana Reis',
      email: 'ana@corp.example',
      hireDate: '2021-03-01-08:00',
      certifications: ['CISSP'],
    };
    const double = await start([
      { employeeId: '00210', ...ana, clearanceLevel: 3, columns: { Base_Pay: '90000' } },
      { employeeId: '00211', active: false, columns: { Clearance_Level: 'Secret' } },
    ]);
    const { records } = await collect(openReport(double).readAll());
    expect(records.map(published)).toEqual([
      {
        id: '00210',
        employee_id: '00210',
        name: 'Ana Reis',
        email: 'ana@corp.example',
        hire_date: '2021-03-01',
        employment_status: 'active',
        clearance_level: 3,
        certifications: ['CISSP'],
      },
      { id: '00211', employee_id: '00211', employment_status: 'terminated' },
    ]);
    expect(records.map(({ active }) => active)).toEqual([undefined, undefined]);
  });

  test.each([
    ['the active one', { active: false, hireDate: '2025-01-01' }, { hireDate: '2020-01-01' }],
    ['the later hire', { hireDate: '2020-01-01' }, { hireDate: '2025-01-01' }],
  ])('of two records with one id, %s counts in either order', async (_, loser, winner) => {
    const pair = [loser, { ...winner, title: 'Winner' }].map((worker) => ({ ...worker, employeeId: 'twice' }));
    for (const [first, last] of [pair, pair.toReversed()]) {
      const source = openReport(await start([first, ...staff(1100), last]));
      const { records, warnings } = await collect(source.readAll());
      expect(records.find(({ id }) => id === 'twice').data.Business_Title).toBe('Winner');
      expect((await source.readRecord(employee('twice'))).data.Business_Title).toBe('Winner');
      expect(warnings).toEqual([expect.stringContaining('repeat an id')]);
    }
  });

  test('asks for JSON and keeps the prompts as pasted', async () => {
    const double = await start(staff(1));
    await openReport(double, { report_url: ` ${double.configuration.report_url}?format=csv&Type!WID=a!b ` }).ping();
    expect(double.requests[0].url.search).toBe('?Type!WID=a!b&format=json');
  });

  test('describes columns that only a late row or the XSD shows, running the report once', async () => {
    const double = await start([...staff(200), { employeeId: 'last', columns: { Badge: '7' } }]);
    const source = openReport(double);
    await source.ping();
    const names = (await source.describe()).tables[0].fields.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(['Badge', 'Termination_Date']));
    expect(await source.summarize()).toEqual({ employee_count: 201, counts_exact: true });
    expect(double.count(/format=json/)).toBe(1);
    double.inject({ match: /xsds/, reply: { status: 404 } });
    expect((await source.describe()).tables[0].fields.map(({ name }) => name)).toContain('Badge');
  });

  test('skips a row with no id, warns of a missing status, and fails on a wrong id_field', async () => {
    const double = await start([{ employeeId: '' }, { employeeId: '1', columns: { Active: '' } }]);
    expect(await collect(openReport(double).readAll())).toMatchObject({
      ids: { employees: ['1'] },
      skipped: [{ reason: expect.stringContaining('Employee_ID') }],
      warnings: [expect.stringContaining('no employment_status')],
    });
    const wrong = openReport(double, { id_field: 'Worker_ID' });
    await expect(collect(wrong.readAll())).rejects.toThrow(/"Worker_ID".*Employee_ID/);
    await expect(wrong.ping()).rejects.toMatchObject({ kind: 'configuration' });
  });

  test('renews its token at a 401', async () => {
    const double = await start(staff(1));
    const source = openSource(connector, { ...double, credentials: double.oauthCredentials });
    await source.ping();
    double.expireTokens();
    await source.ping();
    expect(double.count('/ccx/oauth2/acme/token')).toBe(2);
  });
});

describe('the report parser', () => {
  const entries = [{ id: 'Zoë 山田 😀', Report_Entry: [{}] }, { id: '"]}' }];
  const report = Buffer.from(JSON.stringify({ Report_Entry: entries }));
  const parse = (...chunks) => Array.fromAsync(parseReport(chunks.map((chunk) => Buffer.from(chunk))));

  test('reads the same wherever the stream is split, and fails wherever it is cut', async () => {
    for (let at = 0; at < report.length; at++) {
      expect(await parse(report.subarray(0, at), report.subarray(at))).toEqual(entries);
      await expect(parse(report.subarray(0, at))).rejects.toMatchObject({ kind: 'malformed' });
    }
  });

  test('reads past a byte-order mark and Windows line ends', async () => {
    const text = JSON.stringify({ Report_Entry: entries }, null, 1).replaceAll('\n', '\r\n');
    expect(await parse(`\uFEFF${text}`, '\r\n')).toEqual(entries);
  });

  test.each([
    '{"error":"Report_Entry"}',
    '{"a":{"Report_Entry":[]}}',
    '["Report_Entry",[]]',
    '{"Report_Entry":{"a":{}}}',
    '{"Report_Entry":null}',
    '{"Report_Entry":[1]}',
    '{"Report_Entry":[]}<html>',
  ])('does not take %s for an empty report', async (body) => {
    await expect(parse(body)).rejects.toMatchObject({ kind: 'malformed' });
  });
});

describe('the REST list', () => {
  test('maps its few fields, and does not guess a status', async () => {
    const ana = { employeeId: '1', name: 'Ana', email: 'ana@corp.example', title: 'CFO', department: 'Finance' };
    const { records, warnings } = await collect(openRest(await start([ana])).readAll());
    expect(published(records[0])).toEqual({ ...ana, employeeId: undefined, id: widOf(ana) });
    expect(warnings).toEqual([expect.stringContaining('no employment_status')]);
  });

  test('starts again when a leaver shifts the list under the offset', async () => {
    const double = await start(staff(150));
    const pages = openRest(double).readAll()[Symbol.asyncIterator]();
    await pages.next();
    double.workers.push({ ...double.workers.shift(), employeeId: 'joiner' });
    await expect(pages.next()).rejects.toMatchObject({ kind: 'resync' });
  });

  test('fails when the list ends before its total', async () => {
    const double = await start([]);
    double.inject({ match: '/ccx/api', reply: { json: { total: 5, data: [] } } });
    await expect(collect(openRest(double).readAll())).rejects.toThrow('0 of its 5 workers');
  });

  test('finds a worker in the list where single workers cannot be fetched', async () => {
    const double = await start(staff(150));
    double.inject({ match: /workers\/./, times: Infinity, reply: { status: 404 } });
    expect((await openRest(double).readRecord(employee(widOf(double.workers[120])))).data.descriptor).toBe(
      'Worker 120',
    );
  });
});

test('the settings name what they lack, and a pasted endpoint loses its path', () => {
  const lacking = (schema, value) => schema.safeParse(value).error.issues[0].path.join('.');
  expect(lacking(connector.configuration, {})).toBe('report_url');
  expect(lacking(connector.configuration, { report_url: 'https://wd.example/r' })).toBe('id_field');
  expect(lacking(connector.configuration, { endpoint: 'wd.example' })).toBe('tenant');
  expect(lacking(connector.credentials, { oauth_token: { client_id: 'c' } })).toBe('oauth_token.refresh_token');
  const pasted = connector.configuration.parse({ endpoint: 'wd.example/ccx/api/v1/acme/', tenant: 'acme' });
  expect(pasted.endpoint).toBe('https://wd.example');
});
