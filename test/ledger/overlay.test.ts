import * as fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { removalLine } from '../../shared/ledger/entry.ts';
import { isFlat, writeBase } from '../../shared/ledger/fold.ts';
import { getText } from '../../shared/ledger/layer.ts';
import { membersOf } from '../../shared/ledger/members.ts';
import { expireRevisions, flattenBases, removeOrphans } from '../../shared/ledger/retention.ts';
import { forgetCachedState, readState, readStateAt } from '../../shared/ledger/state.ts';
import { DAY } from '../../shared/time.ts';
import { memoryApi } from '../support/memory-api.ts';
import { anotherInstance, memoryServices } from '../support/memory-services.ts';
import { before, oktaWorld } from '../support/okta-world.ts';
import { largeLedger, user } from './large-ledger.ts';

const IDS = ['u0', 'u1', 'u2', 'u3', 'u4', 'u5', 'gone'];

const basesOf = async ({ table }) => (await table.query('base#1')).map(({ value }) => value);

async function foldedLedger() {
  const ledger = await largeLedger();
  const fold = async () => writeBase(ledger.services, await ledger.state());
  await fold();
  return { ...ledger, fold };
}

/** The users by each way of reading them. Long lines are cut short. */
async function viewOf(state) {
  const users = state.sets.get('users');
  const scanned = {};
  await users.visit((line, id) => Object.assign(scanned, { [id]: line.slice(0, 80) }));
  const found = await Promise.all(IDS.map(async (id) => (await users.get(id))?.slice(0, 80)));
  return { scanned, found, members: await membersOf(state) };
}

it('folds a few changes to a large collection into one object, which is all that a warm reader downloads', async () => {
  const { services, write, fold } = await foldedLedger();
  await write({ users: [removalLine('u1'), user('u2', ['empty'], {})] }, { isInline: true });
  const reader = anotherInstance(services);
  const unfolded = await viewOf(await readState(reader, 1));

  const put = vi.spyOn(services.blobs, 'put');
  await fold();
  expect(put).toHaveBeenCalledTimes(1);

  forgetCachedState(reader, 1);
  const get = vi.spyOn(reader.blobs, 'get');
  const state = await readState(reader, 1);
  expect([state.base, await viewOf(state)]).toEqual([2, unfolded]);
  expect(unfolded.scanned).not.toHaveProperty('u1');
  expect(get).toHaveBeenCalledTimes(1);
});

it('writes the collection whole once the changes outgrow a shard', async () => {
  const { services, write, fold } = await foldedLedger();
  for (const id of ['u5', 'u6']) {
    await write({ users: [user(id, ['all'], { text: 'x'.repeat(600_000) })] });
    await fold();
  }
  expect((await basesOf(services)).map(isFlat)).toEqual([true, false, true]);
});

it('changes no kept state, whatever is written, folded, flattened and expired', async () => {
  const id = fc.constantFrom(...IDS);
  const line = fc.oneof(
    id.map(removalLine),
    fc
      .tuple(id, fc.subarray(['all', '山田', 'empty']), fc.option(fc.record({ n: fc.nat() })))
      .map((parts) => user(...parts)),
  );
  const step = fc.record({
    lines: fc.array(line, { minLength: 1, maxLength: 3 }),
    isInline: fc.boolean(),
    next: fc.constantFrom('nothing', 'fold', 'fold', 'fold', 'keep house', 'expire'),
  });
  let overlays = 0;

  async function play(steps) {
    const [unfolded, { services, write, fold }] = [await largeLedger(), await foldedLedger()];
    let oldest = 1;
    for (const [index, { lines, isInline, next }] of steps.entries()) {
      for (const into of [unfolded.write, write]) await into({ users: lines }, { isInline });
      if (next === 'fold') await fold();
      if (!isFlat((await basesOf(services)).at(-1))) overlays++;
      if (next === 'nothing' || next === 'fold') continue;
      if (next === 'expire') oldest = index + 1;
      services.clock.advance(DAY);
      await removeOrphans(services, 1, []);
      await flattenBases(services, 1);
      await expireRevisions(services, 1, oldest);
    }
    const reader = anotherInstance(services);
    for (let revision = oldest; revision <= steps.length + 1; revision++) {
      const expected = await viewOf(await readStateAt(unfolded.services, 1, revision));
      expect(await viewOf(await readStateAt(reader, 1, revision))).toEqual(expected);
    }
  }

  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 8 }), play), {
    seed: 20261221,
    numRuns: 12,
  });
  expect(overlays).toBeGreaterThan(10);
});

it('keeps a base for the oldest state when a fold has just put an overlay there', async () => {
  const { services, write, fold } = await foldedLedger();
  await write({ users: [removalLine('u1')] });
  await fold();
  await expireRevisions(services, 1, 2);
  await write({ users: [removalLine('u2')] });
  await fold();
  await flattenBases(services, 1);
  expect((await membersOf(await readStateAt(services, 1, 2))).get('all')).toEqual(['u2', 'u3', 'u4']);
});

it('lets no removed record outlast the retention time under an overlay', async () => {
  const api = memoryApi(memoryServices({ retentionDays: 10 }));
  const { id, org, clock, sync, hook } = await oktaWorld({ api, generate: { users: 10_000 } });
  const { services } = api;
  const leaver = oktaUserId(50);
  async function isStored() {
    const objects = await services.blobs.list('ledger/');
    const texts = await Promise.all(objects.map(({ key }) => getText(services.blobs, key)));
    return texts.some((text) => text.includes(`["${leaver}",`));
  }
  async function passDays(days: number) {
    clock.advance(days * DAY);
    await api.tick();
  }

  await sync();
  await api.tick();
  org.deactivateUser(leaver);
  await hook(org.deleteUser(leaver));
  // A later revision, so that the newest base is not the one that expiry writes.
  await passDays(5);
  await hook(org.deactivateUser(oktaUserId(51)));
  await writeBase(services, await readState(services, id));
  expect([isFlat((await basesOf(services)).at(-1)), await isStored()]).toEqual([false, true]);

  for (const days of [6, 1]) await passDays(days);
  expect(await isStored()).toBe(false);
});

it('expires old revisions though the flattening fails', async () => {
  const api = memoryApi(memoryServices({ retentionDays: 10 }));
  const { id, org, clock, sync, hook } = await oktaWorld({ api, generate: { users: 10_000 } });
  const { services } = api;
  await sync();
  await hook(org.deactivateUser(oktaUserId(50)));
  await writeBase(services, await readState(services, id));

  clock.advance(11 * DAY);
  const isBase = ({ partition }) => partition === `base#${id}`;
  before(services.table, 'put', isBase, () => Promise.reject(new Error('Throttled')));
  await expect(api.tick()).rejects.toThrow('Throttled');
  expect((await services.table.query(`revision#${id}`)).map(({ value }) => value.number)).toEqual([2]);
});
