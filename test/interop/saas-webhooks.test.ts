import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startSalesforceDouble } from '../../local/doubles/salesforce/double.ts';
import { outboundMessage } from '../../local/doubles/salesforce/outbound-message.ts';
import { startServiceNowDouble } from '../../local/doubles/servicenow/double.ts';
import { runBusinessRule } from '../connectors/servicenow/business-rule.ts';
import { addDirectory } from '../connectors/servicenow/fixture.ts';
import { eventually } from '../support/eventually.ts';
import { startOpa } from '../support/opa.ts';
import { startOpal } from '../support/opal.ts';
import { startStack } from '../support/stack.ts';

const POLICY = `package authz

default owns_account := false

owns_account if {
	crm := data.policy_data.salesforce.crm
	crm.users[input.user].id == crm.accounts[input.account].owner_id
}

default works_incidents := false

works_incidents if {
	user := data.policy_data.servicenow.itsm.users[input.user]
	"itil" in user.roles
	"Network" in user.groups
}
`;

let stack;
let opa;
let opal;

beforeAll(async () => {
  stack = await startStack();
  opa = await startOpa({ policies: { authz: POLICY } });
  opal = await startOpal(stack);
  await opal.addClient(opa);
});

afterAll(async () => {
  await opal?.stop();
  await Promise.all([opa?.stop(), stack?.stop()]);
});

/** Syncs once and never again, so only a webhook can bring a later change. */
async function connect(provider, connection_type, double) {
  onTestFinished(() => double.close());
  const { configuration, credentials } = double;
  const { body } = await stack.call('POST', '/connections', {
    name: provider,
    provider,
    connection_type,
    configuration,
    credentials,
  });
  expect(await stack.sync(body.id)).toMatchObject({ status: 'success' });
  return { url: body.webhook_url, secret: body.webhook_secret };
}

const becomes = (rule, input, decision) =>
  eventually(async () => expect(await opa.query(`authz/${rule}`, input)).toBe(decision));

test('Salesforce webhooks flip a decision in OPA', async () => {
  const double = await startSalesforceDouble();
  const { org } = double;
  const [ana, ben] = ['Ana', 'Ben'].map((Name) => org.create('User', { Name }));
  const account = org.create('Account', { Name: 'Acme', OwnerId: ana });
  const { url, secret } = await connect('salesforce', 'crm', double);
  await becomes('owns_account', { user: ana, account }, true);

  org.update(ana, { IsActive: false });
  const reply = await fetch(`${url}?secret=${encodeURIComponent(secret)}`, {
    method: 'POST',
    headers: { 'content-type': 'text/xml; charset=utf-8' },
    body: outboundMessage(org, [ana]),
  });
  expect([reply.status, reply.headers.get('content-type')]).toEqual([200, 'text/xml; charset=utf-8']);
  expect(await reply.text()).toContain('<Ack>true</Ack>');
  await becomes('owns_account', { user: ana, account }, false);

  org.update(account, { OwnerId: ben });
  const body = JSON.stringify({ object: 'Account', id: account });
  await fetch(url, { method: 'POST', headers: { authorization: `Bearer ${secret}` }, body });
  await becomes('owns_account', { user: ben, account }, true);
});

test("ServiceNow's business rule flips a decision in OPA", async () => {
  const double = await startServiceNowDouble();
  const { instance } = double;
  const { user, role, holding } = addDirectory(instance);
  const webhook = await connect('servicenow', 'itsm', double);
  await becomes('works_incidents', { user }, true);

  async function fire(operation, row) {
    const { url, ...request } = runBusinessRule({ table: 'sys_user_has_role', operation, row, ...webhook });
    expect((await fetch(url, request)).status).toBe(200);
  }

  const held = instance.find('sys_user_has_role', holding);
  instance.remove('sys_user_has_role', holding);
  await fire('delete', held);
  await becomes('works_incidents', { user }, false);

  await fire('insert', instance.find('sys_user_has_role', instance.insert('sys_user_has_role', { user, role })));
  await becomes('works_incidents', { user }, true);
});
