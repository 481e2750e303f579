import { afterAll, beforeAll, expect, test } from 'vitest';
import { arn } from '../../local/template.ts';
import { FUNCTION_NAMES } from '../../shared/platform/names.ts';
import { assertAllowed, iamRequests, isAllowed, unusedPrivileges } from '../support/iam.ts';
import { startStandIns } from '../support/stand-ins.ts';

let standIns;
let environment;
beforeAll(async () => {
  standIns = await startStandIns();
  environment = standIns.template.propertiesOf('AWS::Lambda::Function')[0].Environment.Variables;
});
afterAll(() => standIns.stop());

async function whoMay(action, resource, context) {
  const allowed = [];
  for (const caller of FUNCTION_NAMES) {
    if (await isAllowed(standIns.template, { caller, action, resource, context })) allowed.push(caller);
  }
  return allowed;
}

const secret = (name) => arn('secretsmanager', `secret:${name}/1-AbCdEf`);
const onItems = (action, table, kind) =>
  whoMay(`dynamodb:${action}`, arn('dynamodb', `table/${environment[table]}`), {
    'dynamodb:LeadingKeys': [`${kind}#1`],
  });

test('webhook intake and engine reads cannot get at source credentials or tokens', async () => {
  const readers = [
    ...(await whoMay('secretsmanager:GetSecretValue', secret('Pipwell/source'))),
    ...(await onItems('GetItem', 'PIPWELL_TABLE', 'oauth')),
  ];
  expect(readers).toContain('sync-worker');
  expect(readers).not.toContain('webhook');
  expect(readers).not.toContain('engine');
});

test("nobody reads another deployment's secrets", async () => {
  expect(await whoMay('secretsmanager:GetSecretValue', secret('Other/source'))).toEqual([]);
});

test('the audit log is only appended to, and only the admin function reads it', async () => {
  for (const action of ['UpdateItem', 'DeleteItem', 'BatchWriteItem']) {
    expect(await onItems(action, 'PIPWELL_AUDIT_TABLE', 'audit')).toEqual([]);
  }
  expect(await onItems('PutItem', 'PIPWELL_AUDIT_TABLE', 'audit')).toContain('webhook');
  expect(await onItems('Query', 'PIPWELL_AUDIT_TABLE', 'audit')).toEqual(['admin']);
});

test('only the two workers that read sources write revisions', async () => {
  expect(await onItems('PutItem', 'PIPWELL_TABLE', 'revision')).toEqual(['sync-worker', 'event-worker']);
});

test('only the admin function and the scheduler make API keys', async () => {
  expect(await onItems('PutItem', 'PIPWELL_TABLE', 'key')).toEqual(['admin', 'scheduler']);
});

test('the check on stack tests names a refused call, and the report leaves out what was used', async () => {
  const put = (partition) => ({
    caller: 'webhook',
    service: 'dynamodb',
    operation: 'PutItem',
    input: { TableName: environment.PIPWELL_TABLE, Item: { pk: { S: partition } } },
  });
  const requests = iamRequests(standIns.template, [put('event#7'), put('revision#7')]);
  await expect(assertAllowed(standIns.template, requests)).rejects.toThrow(
    /ts\.\nwebhook needs "writes revision" for dynamodb:PutItem$/,
  );
  expect(unusedPrivileges([])).toContain('webhook writes event');
  expect(unusedPrivileges(requests)).not.toContain('webhook writes event');
});
