import { expect, it, vi } from 'vitest';
import { oktaGroupId, oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { removalLine } from '../../shared/ledger/entry.ts';
import { needsFolding, writeBase } from '../../shared/ledger/fold.ts';
import { membersOf } from '../../shared/ledger/members.ts';
import { DAY } from '../../shared/time.ts';
import { memoryApi } from '../support/memory-api.ts';
import { anotherInstance } from '../support/memory-services.ts';
import { oktaWorld } from '../support/okta-world.ts';
import { largeLedger, user } from './large-ledger.ts';

it('gives the members that a scan gives, through nested groups and under later changes', async () => {
  const { services, write, state } = await largeLedger();
  const scanned = await membersOf(await state());
  expect(Object.fromEntries(scanned)).toEqual({
    all: ['u1', 'u2', 'u3', 'u4'],
    'a"b': ['u2', 'u3'],
    山田: ['u2', 'u3'],
    empty: [],
  });
  await writeBase(services, await state());
  expect((await state()).sets.get('users').levels[0].members.lineCount).toBe(3);
  expect(await membersOf(await state())).toEqual(scanned);

  await write({
    users: [removalLine('u1'), user('u2', ['a"b'], null), user('u3', ['empty'], {}), user('u0', ['山田'], {})],
  });
  expect(Object.fromEntries(await membersOf(await state(), ['all', 'empty']))).toEqual({
    all: ['u0', 'u4'],
    empty: ['u3'],
  });
});

it('makes a fold due for a large first sync and for a bulk change, and only once for each', async () => {
  const { services, write, state } = await largeLedger();
  const isDue = async () => needsFolding(await state());
  expect(await isDue()).toBe(true);
  await writeBase(services, await state());
  await write({ users: [user('u1', ['empty'])] });
  expect(await isDue()).toBe(false);
  await write({ users: ['u2', 'u3', 'u4'].map((id) => user(id, ['empty'])) });
  expect(await isDue()).toBe(true);
  await writeBase(services, await state());
  expect(await isDue()).toBe(false);
  expect((await membersOf(await state())).get('empty')).toEqual(['u1', 'u2', 'u3', 'u4']);
});

it("spares a new instance the users' shards, also after housekeeping", async () => {
  const { api, id, org, clock, sync, hook } = await oktaWorld({ generate: { users: 10_000 } });
  await sync();
  await api.tick();
  await hook(org.deactivateUser(oktaUserId(50)));
  clock.advance(2 * DAY);
  await api.tick();

  const instance = memoryApi(anotherInstance(api.services));
  const get = vi.spyOn(instance.services.blobs, 'get');
  const { members } = (await instance.call('GET', `/connections/${id}/records/groups/${oktaGroupId(0)}`)).body;
  expect(members).toHaveLength(9999);
  // The groups, and a shard of the index.
  expect(get).toHaveBeenCalledTimes(2);
});
