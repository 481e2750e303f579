import { describe, expect, test } from 'vitest';
import { Org } from '../../../local/doubles/salesforce/org.ts';
import { outboundMessage } from '../../../local/doubles/salesforce/outbound-message.ts';
import { salesforceWebhook } from '../../../shared/connectors/salesforce/webhook.ts';

const USER = '005xx000001AbCdAAK';
const ACTOR = '005xx000001abcdAAA';
const ACCOUNT = '001xx000001AbCdAAK';
const PROJECT = 'a01xx000001AbCdAAK';
const user = { collection: 'users', id: USER };
const account = { collection: 'accounts', id: ACCOUNT };
const project = [
  { collection: 'Project__c', id: PROJECT },
  { collection: 'project__c', id: PROJECT },
];

const parse = (body) =>
  salesforceWebhook.parse({ headers: {}, body: typeof body === 'string' ? body : JSON.stringify(body) });
const recordsIn = async (body) => (await parse(body)).hints.flatMap(({ records }) => records);

describe('an Outbound Message', () => {
  const org = new Org(Date.now);

  test.each([[[USER]], [[USER, ACCOUNT]]])('names %j and is acknowledged', async (ids) => {
    const { hints, reply } = await parse(`\uFEFF${outboundMessage(org, ids).replaceAll('\n', '\r\n')}`);
    expect(hints.flatMap(({ records }) => records)).toEqual([user, account].slice(0, ids.length));
    expect(hints[0]).toMatchObject({ type: 'OutboundMessage.User', sourceEventId: '04l000000000001AAA' });
    expect(reply.contentType).toMatch(/^text\/xml/);
    expect(reply.body).toContain('<Ack>true</Ack>');
  });

  test('names a custom object by its type', async () => {
    expect(await recordsIn(outboundMessage(org, [PROJECT]).replace('"sf:"', '"sf:Project__c"'))).toEqual(project);
  });

  test('keeps an id of digits as text', async () => {
    expect(await recordsIn(outboundMessage(org, ['001000000000001']))).toEqual([
      { ...account, id: '001000000000001AAA' },
    ]);
  });

  test.each([
    ['declares an entity', outboundMessage(org, ['&id;']).replace('?>', `?><!DOCTYPE a [<!ENTITY id "${USER}">]>`)],
    ['is cut short', outboundMessage(org, [USER]).slice(0, -30)],
    ['is some other XML', '<html><body>Hello</body></html>'],
  ])('is refused if it %s', async (_, xml) => {
    await expect(parse(xml)).rejects.toMatchObject({ kind: 'malformed' });
  });
});

const changed = (header) => ({
  ChangeEventHeader: { entityName: 'User', changeType: 'UPDATE', commitUser: ACTOR, ...header },
});

test.each([
  [{ object: 'User', id: USER }, [user]],
  [{ recordId: USER.slice(0, 15) }, [user]],
  [{ objectType: 'Project__c', ids: [PROJECT] }, project],
  [{ event: 'deactivated', user_id: USER }, [user]],
  [{ sobject: { attributes: { type: 'User' }, Id: USER, ManagerId: ACTOR } }, [user]],
  [
    [{ Id: USER }, { Id: ACCOUNT, OwnerId: ACTOR }],
    [user, account],
  ],
  [{ object: 'Project__c', records: [{ Id: PROJECT }] }, project],
  [{ new: [{ attributes: { type: 'Account' }, Id: ACCOUNT }], userId: ACTOR }, [account]],
  [{ id: 'relay-1', 'detail-type': 'UserChangeEvent', detail: { payload: changed({ recordIds: [USER] }) } }, [user]],
  [
    { channel: '/data/ChangeEvents', data: { payload: changed({ changeType: 'GAP_DELETE', recordIds: [USER] }) } },
    [user],
  ],
  [changed({ entityName: 'Project__c', recordIds: [PROJECT] }), project],
  [{ 'detail-type': 'User__e', detail: { payload: { CreatedById: ACTOR, User_Id__c: USER } } }, [user]],
  [{ channel: '/event/Account__e', data: { event: { replayId: 7 }, payload: { Record_Id__c: ACCOUNT } } }, [account]],
  [{ event: { type: 'User__e' }, sobject: { Id: USER } }, [user]],
  [{ type: 'Offboarded__e', payload: { CreatedById: ACTOR, Employee__c: { string: USER } } }, [user]],
  [{ attributes: { type: 'User__e' }, Id: 'e00xx0000000001AAA', UserId__c: USER }, [user]],
  [{ eventType: 'Project__e', data: { Project_Id__c: PROJECT } }, project],
])('the JSON %j names its records', async (body, records) => {
  expect(await recordsIn(body)).toEqual(records);
});

test.each([
  [changed({ recordIds: ['005*'] }), 'full'],
  [changed({ changeType: 'GAP_OVERFLOW', recordIds: ['000000000000000AAA'] }), 'full'],
  [
    { 'detail-type': 'User__e', detail: { payload: { CreatedById: ACTOR, Email__c: 'a@corp.example' } } },
    'incremental',
  ],
  [{ type: 'Order_Shipped__e', payload: { CreatedById: ACTOR, Carrier__c: 'Post' } }, undefined],
  [{ object: 'User', id: "x' OR Id != '" }, 'incremental'],
  [{}, undefined],
])('the JSON %j names no record, and its sync is %s', async (body, sync) => {
  const { hints } = await parse(body);
  expect(hints.map((hint) => [hint.records, hint.sync])).toEqual([[[], sync]]);
});

test.each([
  [{ type: 'Moved__e', payload: { Record_Id__c: PROJECT } }],
  [{ type: 'Opportunity__e', payload: { Record_Id__c: '006xx000001AbCdAAK' } }],
  [{ recordId: '500xx000001AbCdAAK' }],
])("%j, which does not say what its id's object is, also asks for a sync", async (body) => {
  expect((await parse(body)).hints).toMatchObject([{ sync: 'incremental' }]);
});

test.each(['', '{"id":', '7', '[null]'])('the body %j is refused', async (body) => {
  await expect(parse(body)).rejects.toMatchObject({ kind: 'malformed' });
});
