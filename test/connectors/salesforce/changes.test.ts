import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../../shared/time.ts';
import { collect } from '../../support/source.ts';
import { addUser, startOrg } from './fixture.ts';

async function startSynced() {
  const started = await startOrg();
  const user = addUser(started.org, 'Ana');
  const account = started.org.create('Account', { Name: 'Acme' });
  started.settle();
  let { watermark } = await collect(started.open().readAll());
  async function changes() {
    const listing = await collect(started.open().readChanges(watermark));
    watermark = listing.watermark;
    return listing;
  }
  return { ...started, user, account, changes };
}

test('an idle org yields nothing, in four calls an object', async () => {
  const { double, changes } = await startSynced();
  double.requests.length = 0;
  expect(await changes()).toMatchObject({ records: [], deleted: [], warnings: [] });
  expect(double.count('/services/data')).toBe(12);
});

test('a row committed late, with a stamp older than the watermark, is picked up', async () => {
  const { org, clock, account, changes } = await startSynced();
  org.update(account, { Name: 'Late' }, clock.time - 2 * MINUTE);
  expect((await changes()).records).toMatchObject([{ id: account, data: { Name: 'Late' } }]);
});

test('a deactivation, a freeze and a thaw are each picked up', async () => {
  const { org, user, changes, settle } = await startSynced();
  for (const [change, active] of [
    [() => org.freeze(user), false],
    [() => org.freeze(user, false), true],
    [() => org.update(user, { IsActive: false }), false],
  ]) {
    settle();
    change();
    expect((await changes()).records).toMatchObject([{ id: user, active }]);
  }
});

test('a delete shows at once, though the delete log lags', async () => {
  const { org, account, changes } = await startSynced();
  org.remove(account);
  expect((await changes()).deleted).toEqual([{ collection: 'accounts', id: account }]);
});

test('a hard delete shows once the delete log has it', async () => {
  const { org, account, changes, settle } = await startSynced();
  org.hardDelete(account);
  expect((await changes()).deleted).toEqual([]);
  settle();
  expect((await changes()).deleted).toEqual([{ collection: 'accounts', id: account }]);
});

test('the delete log is read on from where it was complete, however far behind that is', async () => {
  const { double, org, clock, account, changes, settle } = await startSynced();
  const json = { deletedRecords: [], latestDateCovered: new Date(clock.time).toISOString() };
  org.hardDelete(account);
  settle();
  double.inject({ match: /Account\/deleted/, reply: { json } });
  expect((await changes()).deleted).toEqual([]);
  expect((await changes()).deleted).toEqual([{ collection: 'accounts', id: account }]);
});

test('a record that was deleted and restored stays', async () => {
  const { org, account, changes, settle } = await startSynced();
  org.remove(account);
  org.restore(account);
  settle();
  expect(await changes()).toMatchObject({ deleted: [], ids: { accounts: [account] } });
});

test.each([
  ['the delete log was purged', ({ org }) => org.purgeDeleteLog()],
  ['the last sync is older than the delete log', ({ clock }) => Object.assign(clock, { time: clock.time + 16 * DAY })],
  [
    'no stamp can be filtered on',
    ({ org }) => {
      for (const stamp of ['SystemModstamp', 'LastModifiedDate', 'CreatedDate']) org.hidden.add(`Account.${stamp}`);
    },
  ],
])('a full sync is asked for when %s', async (_, arrange) => {
  const synced = await startSynced();
  arrange(synced);
  await expect(synced.changes()).rejects.toMatchObject({ kind: 'resync' });
});

test('LastModifiedDate serves where SystemModstamp cannot be filtered on', async () => {
  const { org, account, changes, queries } = await startSynced();
  const { fields } = org.objects.find(({ name }) => name === 'Account');
  const index = fields.findIndex(({ name }) => name === 'SystemModstamp');
  fields[index] = { ...fields[index], filterable: false };
  org.update(account, { Name: 'New' });
  expect((await changes()).ids.accounts).toEqual([account]);
  expect(queries().join('\n')).toMatch(/FROM Account WHERE LastModifiedDate >= /);
});
