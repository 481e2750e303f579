import { expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../../local/doubles/server.ts';
import { startWorkdayDouble } from '../../../local/doubles/workday/double.ts';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';

async function start(rows, id_field) {
  const server = await startDoubleServer(() => ({ json: { Report_Entry: rows } }));
  onTestFinished(server.close);
  const api = memoryApi();
  const configuration = { report_url: `${server.url}/report`, id_field };
  return {
    api,
    server,
    connection: await follow(api, 'workday', configuration, { username: 'isu', password: 'hush' }),
  };
}

test('a sync runs the report once, and publishes its usual columns', async () => {
  const ana = { Employee_ID: '007', 'Email_-_Work': 'ana@corp.example', Active: '1', Roles_group: [{ Role: 'Buyer' }] };
  const { server, connection } = await start([ana, { Employee_ID: '008', Active: '0' }], 'Employee_ID');
  expect((await connection.sync()).employees).toEqual({
    '007': { id: '007', employee_id: '007', email: 'ana@corp.example', employment_status: 'active', roles: ['Buyer'] },
    '008': { id: '008', employee_id: '008', employment_status: 'terminated' },
  });
  expect(server.count(/format=json/)).toBe(1);
});

test('columns in lower case get their types, and a live lookup sees a leaver before a sync does', async () => {
  const row = {
    employee_id: 'E1',
    employment_status: 'Active',
    clearance_level: '3',
    certifications: 'A; B',
    pay: '9',
  };
  const { api, connection } = await start([row], 'employee_id');
  const typed = { id: 'E1', employee_id: 'E1', clearance_level: 3, certifications: ['A', 'B'] };
  expect((await connection.sync()).employees.E1).toEqual({ ...typed, employment_status: 'active' });
  row.employment_status = 'Terminated';
  const live = await api.call('GET', `/connections/${connection.id}/records/employees/E1?fresh=true`);
  expect(live.body).toEqual({ ...typed, employment_status: 'terminated' });
});

test('a report that is cut short removes nobody', async () => {
  const { api, server, connection } = await start([{ id: '1' }, { id: '2' }], 'id');
  const before = await connection.sync();
  server.inject({ times: Infinity, reply: { body: '{"Report_Entry":[{"id":"1"}' } });
  expect(await api.sync(connection.id)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('cut short'),
  });
  expect(await connection.data()).toEqual(before);
});

test('a connection test of the REST list says that it gives no status', async () => {
  const double = await startWorkdayDouble({ workers: [{ employeeId: '1', name: 'Ana' }] });
  onTestFinished(() => double.close());
  const { body } = await memoryApi().call('POST', '/connections/test', {
    connection_type: 'hr',
    provider: 'workday',
    configuration: double.restConfiguration,
    credentials: double.oauthCredentials,
  });
  expect(body.details.fields.map(({ name }) => name)).toEqual(['id', 'descriptor', 'href']);
  expect(body.details.warnings).toEqual([expect.stringContaining('no employment_status')]);
});
