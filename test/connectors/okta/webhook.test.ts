import { expect, test } from 'vitest';
import { OktaOrg } from '../../../local/doubles/okta/org.ts';
import { oktaWebhook } from '../../../shared/connectors/okta/webhook.ts';

const parse = (body) => oktaWebhook.parse({ headers: {}, body: JSON.stringify(body) }).hints;
const recordsOf = (...events) => parse({ data: { events } }).map(({ records }) => records.map(({ id }) => id));
const target = [{ id: 'u1', type: 'User' }];

test('answers the verification challenge, and nothing else', () => {
  const { body } = oktaWebhook.verify({ headers: { 'x-okta-verification-challenge': 'a"b' }, body: '' });
  expect(JSON.parse(body)).toEqual({ verification: 'a"b' });
  expect(oktaWebhook.verify({ headers: {}, body: '' })).toBeUndefined();
});

test('each event of a batch names the records that it changed', () => {
  const org = new OktaOrg();
  org.createUser({ id: 'u1' });
  org.createGroup({ id: 'g1', name: 'Crew' });
  org.updateUser('u1', { title: 'Pilot' });
  org.suspendUser('u1');
  org.activateUser('u1');
  org.addMember('g1', 'u1');
  org.removeMember('g1', 'u1');
  org.updateGroup('g1', { name: 'Pilots' });
  org.deactivateUser('u1');
  org.deleteUser('u1');
  org.deleteGroup('g1');
  const [u, g] = [
    { collection: 'users', id: 'u1' },
    { collection: 'groups', id: 'g1' },
  ];
  const records = parse(org.hookBody(...org.events)).map((hint) => hint.records);
  expect(records).toEqual([[u], [g], [u], [u], [u], [g, u], [g, u], [g], [u], [u], [g]]);
});

test('takes user.lifecycle.update, no outcome and a repeated uuid, and picks targets by type', () => {
  const event = { uuid: 'u1', eventType: 'user.lifecycle.update', actor: { id: 'admin', type: 'User' } };
  const withApp = { ...event, target: [{ id: 'app', type: 'AppInstance' }, ...target] };
  expect(recordsOf(withApp, withApp)).toEqual([['u1'], ['u1']]);
});

test('ignores unknown, failed and unreadable events without losing the rest', () => {
  const eventType = 'user.lifecycle.deactivate';
  const failed = { eventType, target, outcome: { result: 'FAILURE' } };
  const events = [{ eventType: 'user.session.start', target }, failed, 7, { eventType, target }];
  expect(recordsOf(...events)).toEqual([[], [], [], ['u1']]);
});

test.each(['', '<html>', 'null', '{"data":{"events":{}}}'])('refuses the body "%s"', (body) => {
  expect(() => oktaWebhook.parse({ headers: {}, body })).toThrow(expect.objectContaining({ kind: 'malformed' }));
});
