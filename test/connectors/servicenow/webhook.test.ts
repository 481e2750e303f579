import { expect, test } from 'vitest';
import { servicenowWebhook } from '../../../shared/connectors/servicenow/webhook.ts';
import { runBusinessRule } from './business-rule.ts';

function summaryOf(body) {
  return servicenowWebhook
    .parse({ headers: {}, body })
    .hints.map(({ type, records, sync }) =>
      [type, ...records.map(({ collection, id }) => `${collection}/${id}`), ...(sync ? [sync] : [])].join(' '),
    );
}

test.each([
  [{ table: 'sys_user', operation: 'update', row: { sys_id: 'u1' } }, 'sys_user.update users/u1 tables.sys_user/u1'],
  [{ table: 'incident', operation: null, row: { sys_id: 'i1' } }, 'incident.change tables.incident/i1'],
  [
    { table: 'sys_user_has_role', operation: 'delete', row: { sys_id: 'h1', user: 'u1', role: 'r1' } },
    'sys_user_has_role.delete users/u1 groups/role:r1 tables.sys_user_has_role/h1',
  ],
  [
    {
      table: 'sys_user_grmember',
      operation: 'update',
      row: { sys_id: 'm1', user: 'u2', group: 'g1' },
      previous: { sys_id: 'm1', user: 'u1', group: 'g1' },
    },
    'sys_user_grmember.update users/u2 groups/g1 users/u1 tables.sys_user_grmember/m1',
  ],
])("the manual's business rule reports %j", (change, expected) => {
  expect(summaryOf(runBusinessRule(change).body)).toEqual([expected]);
});

test.each([
  [
    { table_name: 'sys_user_group', record: { sys_id: 'g1' } },
    ['sys_user_group.change groups/g1 tables.sys_user_group/g1'],
  ],
  [{ table: 'task', sys_class_name: 'incident', sys_id: 'i1' }, ['task.change tables.task/i1 tables.incident/i1']],
  [{ table: 'sys_user_grmember', record: { user: { value: 'u1', link: '' } } }, ['sys_user_grmember.change users/u1']],
  [{ table: 'sys_user_grmember', operation: 'delete' }, ['sys_user_grmember.delete incremental']],
  [{ table: 'sys_user_grmember', operation: 'update', user: 'u1' }, ['sys_user_grmember.update users/u1 incremental']],
  [{ table: 'sys_group_has_role', operation: 'INSERT' }, ['sys_group_has_role.insert incremental']],
  [{ table: 'sys_user', sys_id: 'x^ORactive=true' }, ['sys_user.change incremental']],
  [
    [{ table: 'a', sys_id: '1' }, {}],
    ['a.change tables.a/1', 'unknown'],
  ],
  [{ events: [{ table: 'a', sys_id: '1' }] }, ['a.change tables.a/1']],
])('%j reads as %j', (body, expected) => {
  expect(summaryOf(JSON.stringify(body))).toEqual(expected);
});

test.each(['', '<xml/>', 'null', '[1]'])('the body %j is refused', (body) => {
  expect(() => summaryOf(body)).toThrow(expect.objectContaining({ kind: 'malformed' }));
});
