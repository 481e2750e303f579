import { expect, test } from 'vitest';
import { oktaError } from '../../../local/doubles/okta/routes.ts';
import { oktaGroupId, oktaUserId } from '../../../local/doubles/okta/shapes.ts';
import { DAY, HOUR, MINUTE } from '../../../shared/time.ts';
import { collect } from '../../support/source.ts';
import { always, setUp } from './set-up.ts';

async function afterFullRead(options = {}) {
  const setting = await setUp({ generate: { users: 10, groups: 4 }, ...options });
  let { watermark } = await collect(setting.source.readAll());
  async function changes(after = HOUR) {
    setting.clock.time += after;
    const listing = await collect(setting.source.readChanges(watermark));
    watermark = listing.watermark;
    return listing;
  }
  return { ...setting, changes, watermark };
}

test.each([0, DAY, -DAY])('lists changed users and moved memberships, with our clock off by %i ms', async (lead) => {
  const { org, changes } = await afterFullRead({ lead });
  org.deactivateUser(oktaUserId(1));
  org.updateGroup(oktaGroupId(1), { name: 'Renamed' });
  org.removeMember(oktaGroupId(2), oktaUserId(2));
  const { records, ids, members } = await changes();
  expect(ids).toEqual({ users: [oktaUserId(1)], groups: [oktaGroupId(1), oktaGroupId(2)] });
  expect(records.find(({ collection }) => collection === 'users').active).toBe(false);
  expect(Object.keys(members)).toEqual([oktaGroupId(2)]);
});

test('a change that was listed late is found by the next read', async () => {
  const { org, source, clock } = await setUp({ generate: { users: 2 }, listingLagMs: 3 * MINUTE });
  org.suspendUser(oktaUserId(0));
  clock.time += 2 * MINUTE;
  const { records, watermark } = await collect(source.readAll());
  expect(records.some(({ active }) => active === false)).toBe(false);
  clock.time += HOUR;
  expect((await collect(source.readChanges(watermark))).records).toMatchObject([{ active: false }]);
});

test('finds each deletion once in the System Log, and ignores a failed one', async () => {
  const { org, changes } = await afterFullRead({ pageSize: 2 });
  org.deleteUser(oktaUserId(1));
  org.deleteUser(oktaUserId(2)).outcome.result = 'FAILURE';
  org.deleteGroup(oktaGroupId(3));
  expect((await changes()).deleted.map(({ id }) => id)).toEqual([oktaUserId(1), oktaGroupId(3)]);
  // The log is in order of storage, so an event can carry a time from before the last poll.
  org.deleteUser(oktaUserId(4)).published = '2020-01-01T00:00:00.000Z';
  expect((await changes()).deleted).toEqual([{ collection: 'users', id: oktaUserId(4) }]);
});

test('warns while the log is forbidden, and catches up once it is not', async () => {
  const { okta, org, changes } = await afterFullRead();
  org.deleteUser(oktaUserId(1));
  okta.inject(always('/api/v1/logs', oktaError(403, 'E0000006', 'Forbidden')));
  expect(await changes(MINUTE)).toMatchObject({ deleted: [], warnings: [expect.stringContaining('okta.logs.read')] });
  await changes(MINUTE);
  okta.clearFaults();
  expect(await changes()).toMatchObject({ deleted: [{ id: oktaUserId(1) }], warnings: [] });
});

test('lets deletions go unseen for half an hour at most while the log is forbidden', async () => {
  const { okta, changes } = await afterFullRead();
  okta.inject(always('/api/v1/logs', oktaError(403, 'E0000006', 'Forbidden')));
  await changes(20 * MINUTE);
  await expect(changes(20 * MINUTE)).rejects.toMatchObject({ kind: 'resync' });
});

test('asks for a full sync when the log no longer reaches back, or refuses the saved place', async () => {
  const { okta, source, changes, clock } = await afterFullRead();
  okta.inject({ match: '/api/v1/logs', reply: oktaError(400, 'E0000001', 'Bad cursor') });
  await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
  clock.time += 90 * DAY;
  await expect(changes()).rejects.toMatchObject({ kind: 'resync' });
  await expect(collect(source.readChanges('nonsense'))).rejects.toMatchObject({ kind: 'resync' });
});

test('with mfa_enabled, a reset of factors is found though it moves no time stamp', async () => {
  const { org, changes } = await afterFullRead({ configuration: { mfa_enabled: true } });
  org.setFactors(oktaUserId(3), []);
  expect((await changes()).records).toMatchObject([{ id: oktaUserId(3), data: { mfa_enabled: false } }]);
});

test('resumes from every cursor', async () => {
  const { org, source, watermark } = await afterFullRead({ pageSize: 2 });
  for (const index of [1, 2, 3]) org.suspendUser(oktaUserId(index));
  for (const index of [4, 5, 6]) org.deleteUser(oktaUserId(index));
  org.createUser({ groups: [oktaGroupId(1)] });
  const summary = ({ ids, members, deleted, watermark }) => ({ ids, members, deleted, log: watermark.log });
  const whole = await collect(source.readChanges(watermark));
  for (const [index, { cursor }] of whole.pages.entries()) {
    if (cursor === undefined) continue;
    const rest = await collect(source.readChanges(watermark, cursor));
    expect(summary(await collect([...whole.pages.slice(0, index + 1), ...rest.pages]))).toEqual(summary(whole));
  }
});

test('after 100 users and 10 groups changed among 100,000, it takes under 2% of the requests', async () => {
  const { okta, org, source, clock } = await setUp({ generate: { users: 100_000 } });
  const watermark = { at: new Date(clock.time).toISOString() };
  for (let index = 0; index < 99; index++) org.updateUser(oktaUserId(index * 1000), { title: 'Changed' });
  const newcomer = org.createUser({ groups: Array.from({ length: 10 }, (_, index) => oktaGroupId(index + 1)) });

  const { ids, members, pages } = await collect(source.readChanges(watermark));
  expect([ids.users.length, Object.keys(members).length]).toEqual([100, 10]);
  const everyone = pages.flatMap(({ memberLists = [] }) => memberLists).filter(({ group }) => group === oktaGroupId(0));
  expect(everyone).toEqual([{ group: oktaGroupId(0), added: expect.arrayContaining([newcomer.id]), removed: [] }]);
  const leastForFullRead = 100_000 / 200 + 2000;
  expect(okta.count()).toBeLessThan(leastForFullRead * 0.02);
});
