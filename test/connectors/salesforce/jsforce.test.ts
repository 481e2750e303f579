// The double is only as good as its likeness, so a client that was written for the real API reads it here.
import jsforce from 'jsforce';
import { expect, test } from 'vitest';
import { HOUR } from '../../../shared/time.ts';
import { addUser, startOrg } from './fixture.ts';

async function connect() {
  const started = await startOrg({ pageSize: 3 });
  const { url, tokens } = started.double;
  const oauth2 = { loginUrl: url, clientId: tokens.clientId, clientSecret: tokens.clientSecret };
  const connection = new jsforce.Connection({ oauth2, instanceUrl: url, version: '66.0' });
  await connection.authorize({ grant_type: 'client_credentials' });
  return { ...started, connection };
}

test('jsforce signs in, describes, and pages through a query', async () => {
  const { org, connection } = await connect();
  const ids = ['Ana', 'Ben', 'Cai', 'Dev', 'Eli', "O'Neil"].map((name) => addUser(org, name));
  expect(connection.userInfo.organizationId).toBe(org.id);
  expect((await connection.describeGlobal()).sobjects.map(({ name }) => name)).toContain('Account');
  expect((await connection.describe('User')).fields).toContainEqual(
    expect.objectContaining({ name: 'IsActive', type: 'boolean' }),
  );

  const { records } = await connection.query('SELECT Id, Profile.Name FROM User', { autoFetch: true });
  expect(records.map(({ Id }) => Id)).toEqual(ids);
  expect(await connection.sobject('User').find({ Name: "O'Neil" }, ['Id'])).toMatchObject([{ Id: ids[5] }]);
  expect(await connection.sobject('User').count()).toBe(6);
  expect(connection.limitInfo.apiUsage.limit).toBe(100_000);
});

test('jsforce finds deleted records and understands errors', async () => {
  const { org, clock, settle, connection } = await connect();
  const id = org.create('Account', { Name: 'Acme' });
  org.remove(id);
  settle();
  const log = await connection.deleted('Account', new Date(clock.time - 2 * HOUR), new Date(clock.time));
  expect(log.deletedRecords).toMatchObject([{ id }]);
  const binned = await connection.query('SELECT Id, IsDeleted FROM Account', { scanAll: true });
  expect(binned.records).toMatchObject([{ Id: id, IsDeleted: true }]);
  await expect(connection.query('SELECT Nope FROM User').execute()).rejects.toMatchObject({
    errorCode: 'INVALID_FIELD',
  });
});
